import { crc32 } from '../../support/crc32.js';
import { XbinError } from '../../support/errors.js';
import { contentReader, fixedTime, type Item, type Progress } from '../items.js';
import { Deflater, type Piece } from './deflate.js';
import { inOrder } from './in-order.js';
import { withOutput } from './output.js';
import { centralHeader, ending, localHeader, type ZipEntry } from './zip-records.js';

const TYPE_BITS = { file: 0o100000, folder: 0o040000, link: 0o120000 } as const;
/** Compression can make a file a little larger. */
const NEAR_4_GIB = 0xf0000000;

/** No library takes blocks that were compressed apart. Entries over `largeFrom` get sizes of 64 bits. */
export async function writeZip(
  items: readonly Item[],
  out: string,
  progress: Progress,
  largeFrom = NEAR_4_GIB,
): Promise<void> {
  const unfit = items.find(({ path }) => /\\|^[a-z]:/i.test(path));
  if (unfit) {
    throw new XbinError(
      `${unfit.path}: in a zip, a backslash or a drive letter would change this path. Rename it, or write a .tar.gz.`,
    );
  }
  const inUtc = fixedTime() !== undefined;
  const read = contentReader(items, (done, total) => progress('Compressing', done, total));
  const deflater = new Deflater();
  function* jobs(): Generator<Promise<[ZipEntry, Piece]>> {
    for (const item of items) {
      const entry = entryOf(item, inUtc, item.size > largeFrom);
      const pieces = item.type === 'file' && entry.isDeflated ? deflater.pieces(read(item)) : [stored(item)];
      for (const job of pieces) yield job.then((piece) => [entry, piece]);
    }
  }
  await withOutput(out, async (output) => {
    const entries: ZipEntry[] = [];
    for await (const [entry, { bytes, end }] of inOrder(jobs())) {
      const isFirst = entry !== entries.at(-1);
      Object.assign(entry, end, { storedSize: entry.storedSize + bytes.length });
      if (isFirst) {
        entries.push(Object.assign(entry, { offset: output.length }));
        output.append(localHeader(entry));
      } else if (end) output.overwrite(localHeader(entry), entry.offset);
      output.append(bytes);
    }
    const start = output.length;
    for (const entry of entries) output.append(centralHeader(entry));
    output.append(ending(entries.length, start, output.length));
  });
}

function entryOf(item: Item, inUtc: boolean, isLarge: boolean): ZipEntry {
  return {
    name: item.type === 'folder' ? `${item.path}/` : item.path,
    mode: TYPE_BITS[item.type] | (item.type === 'link' ? 0o777 : item.mode),
    time: item.time,
    inUtc,
    isDeflated: item.size > 0,
    isLarge,
    size: 0,
    storedSize: 0,
    checksum: 0,
    offset: 0,
  };
}

async function stored(item: Item): Promise<Piece> {
  const bytes = Buffer.from(item.type === 'link' ? item.target : '');
  return { bytes, end: { size: bytes.length, checksum: crc32(bytes) } };
}
