import { Header } from 'tar/header';
import { Pax } from 'tar/pax';
import { ByteWriter } from '../../formats/writer.js';
import { contentReader, type Item, type Progress } from '../items.js';
import { Deflater } from './deflate.js';
import { inOrder } from './in-order.js';
import { withOutput } from './output.js';

const BLOCK_SIZE = 512;
/** Deflated, with no name and no time, and from Unix on every host. */
const GZIP_HEADER = Buffer.from([0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 3]);
const TYPES = { file: 'File', folder: 'Directory', link: 'SymbolicLink' } as const;

export async function writeTarGz(items: readonly Item[], out: string, progress: Progress): Promise<void> {
  const read = contentReader(items, (done, total) => progress('Compressing', done, total));
  function* blocks(): Generator<Buffer> {
    for (const item of items) {
      yield headerOf(item);
      if (item.type !== 'file') continue;
      yield* read(item);
      if (item.size % BLOCK_SIZE > 0) yield Buffer.alloc(BLOCK_SIZE - (item.size % BLOCK_SIZE));
    }
    yield Buffer.alloc(2 * BLOCK_SIZE);
  }
  await withOutput(out, async (output) => {
    output.append(GZIP_HEADER);
    for await (const { bytes, end } of inOrder(new Deflater().pieces(blocks()))) {
      output.append(bytes);
      if (end)
        output.append(new ByteWriter(Buffer.alloc(8), true).u32(0, end.checksum).u32(4, end.size % 2 ** 32).bytes);
    }
  });
}

/** The owner is root, since the builder's number means nothing where the archive is unpacked. */
function headerOf(item: Item): Buffer {
  const fields = {
    path: item.type === 'folder' ? `${item.path}/` : item.path,
    linkpath: item.type === 'link' ? item.target : undefined,
    size: item.size,
  };
  const mode = item.type === 'link' ? 0o777 : item.mode;
  const block = Buffer.alloc(BLOCK_SIZE);
  const header = new Header({ ...fields, type: TYPES[item.type], mode, uid: 0, gid: 0, mtime: item.time });
  const needsPax = header.encode(block);
  return needsPax ? Buffer.concat([new Pax(fields).encode(), block]) : block;
}
