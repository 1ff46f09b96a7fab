import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { Header } from 'tar/header';
import { Pax } from 'tar/pax';
import { contentReader, type Item, type Progress } from './items.js';

const BLOCK_SIZE = 512;
const TYPES = { file: 'File', folder: 'Directory', link: 'SymbolicLink' } as const;

export async function writeTarGz(items: readonly Item[], out: string, progress: Progress): Promise<void> {
  const read = contentReader(items, (done, total) => progress('Compressing', done, total));
  async function* blocks(): AsyncGenerator<Buffer> {
    for (const item of items) {
      yield headerOf(item);
      if (item.type !== 'file') continue;
      yield* read(item);
      if (item.size % BLOCK_SIZE > 0) yield Buffer.alloc(BLOCK_SIZE - (item.size % BLOCK_SIZE));
    }
    yield Buffer.alloc(2 * BLOCK_SIZE);
  }
  await pipeline(blocks, createGzip({ chunkSize: 1 << 18 }), createWriteStream(out));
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
