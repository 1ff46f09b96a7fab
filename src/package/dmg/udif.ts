import { hash } from 'node:crypto';
import { promisify } from 'node:util';
import { deflate } from 'node:zlib';
import { ByteWriter } from '../../formats/writer.js';
import { crc32 } from '../../support/crc32.js';
import { buildPlist, type Dictionary } from '../../support/text/plist.js';
import { COMPRESSION } from '../archive/deflate.js';
import { inOrder } from '../archive/in-order.js';
import { withOutput } from '../archive/output.js';
import { type Partition, SECTOR_SIZE } from './partitions.js';

const CHUNK_SIZE = 1 << 20;
/** What a reader has to allocate for one chunk, in sectors, as hdiutil counts it for zlib. */
const BUFFERS_NEEDED = CHUNK_SIZE / SECTOR_SIZE + 8;
const RAW_CHUNK = 0x00000001;
const ZLIB_CHUNK = 0x80000005;
const LAST_CHUNK = 0xffffffff;
const CHECKSUM_CRC32 = 2;
const TABLE_HEADER_SIZE = 204;
const CHUNK_ENTRY_SIZE = 40;

/** `sector` counts from the start of the partition, and `offset` from that of the file. */
interface Chunk {
  type: number;
  sector: number;
  sectors: number;
  offset: number;
  length: number;
}

/** Writes a disk as a compressed, read-only image (UDZO): its chunks, a property list that maps them, and a trailer. */
export async function writeUdif(
  out: string,
  disk: readonly Partition[],
  resources: Dictionary,
  report: (done: number, total: number) => void,
): Promise<void> {
  const total = disk.reduce((sum, { size }) => sum + size, 0);
  const data = { length: 0, checksum: 0 };
  const blkx: Dictionary[] = [];
  const checksums = Buffer.alloc(4 * disk.length);
  await withOutput(out, async (output) => {
    let done = 0;
    for (const [index, partition] of disk.entries()) {
      const firstSector = done / SECTOR_SIZE;
      const chunks: Chunk[] = [];
      let [sector, checksum] = [0, 0];
      for await (const { plain, stored } of inOrder(compressed(partition))) {
        const sectors = plain.length / SECTOR_SIZE;
        const type = stored === plain ? RAW_CHUNK : ZLIB_CHUNK;
        chunks.push({ type, sector, sectors, offset: data.length, length: stored.length });
        output.append(stored);
        sector += sectors;
        checksum = crc32(plain, checksum);
        data.length += stored.length;
        data.checksum = crc32(stored, data.checksum);
        done += plain.length;
        report(done, total);
      }
      chunks.push({ type: LAST_CHUNK, sector, sectors: 0, offset: data.length, length: 0 });
      checksums.writeUInt32BE(checksum, 4 * index);
      const Data = chunkTable({ id: index - 1, firstSector, sectors: sector, checksum }, chunks);
      blkx.push({ Attributes: '0x0050', CFName: partition.name, Data, ID: String(index - 1), Name: partition.name });
    }
    const xml = buildPlist({ 'resource-fork': { ...resources, blkx } }, out);
    output.append(Buffer.concat([xml, trailer(data, xml, crc32(checksums), total / SECTOR_SIZE)]));
  });
}

function* compressed({ size, read }: Partition): Generator<Promise<{ plain: Buffer; stored: Buffer }>> {
  const compress = async (at: number): Promise<{ plain: Buffer; stored: Buffer }> => {
    const plain = await read(at, Math.min(CHUNK_SIZE, size - at));
    const packed = await promisify(deflate)(plain, { ...COMPRESSION, chunkSize: CHUNK_SIZE });
    return { plain, stored: packed.length < plain.length ? packed : plain };
  };
  for (let at = 0; at < size; at += CHUNK_SIZE) yield compress(at);
}

function withChecksum(record: ByteWriter, at: number, checksum: number): ByteWriter {
  return record
    .u32(at, CHECKSUM_CRC32)
    .u32(at + 4, 32)
    .u32(at + 8, checksum);
}

/** The `mish` record of one partition. Its checksum covers the sectors before compression. */
function chunkTable(
  { id, firstSector, sectors, checksum }: { id: number; firstSector: number; sectors: number; checksum: number },
  chunks: readonly Chunk[],
): Buffer {
  const table = new ByteWriter(Buffer.alloc(TABLE_HEADER_SIZE + chunks.length * CHUNK_ENTRY_SIZE), false);
  table.bytes.write('mish');
  table.u32(4, 1); // version
  table.u64(8, firstSector).u64(16, sectors);
  table.u32(32, BUFFERS_NEEDED).u32(36, id >>> 0);
  withChecksum(table, 64, checksum).u32(200, chunks.length);
  chunks.forEach((chunk, index) => {
    const at = TABLE_HEADER_SIZE + index * CHUNK_ENTRY_SIZE;
    table.u32(at, chunk.type);
    table.u64(at + 8, chunk.sector).u64(at + 16, chunk.sectors);
    table.u64(at + 24, chunk.offset).u64(at + 32, chunk.length);
  });
  return table.bytes;
}

/** The `koly` record. The master checksum is that of the partitions' checksums. */
function trailer(data: { length: number; checksum: number }, xml: Buffer, master: number, sectors: number): Buffer {
  const record = new ByteWriter(Buffer.alloc(SECTOR_SIZE), false);
  record.bytes.write('koly');
  record.u32(4, 4).u32(8, SECTOR_SIZE).u32(12, 1); // version, size, and the flag for "flattened"
  record.u64(32, data.length);
  record.u32(56, 1).u32(60, 1); // segment 1 of 1
  // Apple's segment ID is random. This one follows from the content, so that the image can be reproduced.
  record.bytes.write(hash('sha256', xml), 64, 16, 'hex');
  withChecksum(record, 80, data.checksum);
  record.u64(216, data.length).u64(224, xml.length);
  withChecksum(record, 352, master);
  record.u32(488, 1).u64(492, sectors); // a whole device, of this size
  return record.bytes;
}
