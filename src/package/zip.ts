import { createWriteStream } from 'node:fs';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { XbinError } from '../support/errors.js';
import { contentReader, fixedTime, type Item, type Progress } from './items.js';
import { newZipFile } from './zip64.js';

const S_IFREG = 0o100000;
const S_IFDIR = 0o040000;
const S_IFLNK = 0o120000;
/** Compression can make a file a little larger. */
const NEAR_4_GIB = 0xf0000000;
/** Zip's times start with 1980, and this one is after that in every time zone. */
const FIRST_TIME = Date.UTC(1980, 0, 2);

/** Zip holds local time, which yazl takes from these methods. In UTC, the bytes are the same in every time zone. */
class UtcDate extends Date {
  override getFullYear = this.getUTCFullYear;
  override getMonth = this.getUTCMonth;
  override getDate = this.getUTCDate;
  override getHours = this.getUTCHours;
  override getMinutes = this.getUTCMinutes;
  override getSeconds = this.getUTCSeconds;
}

export async function writeZip(items: readonly Item[], out: string, progress: Progress): Promise<void> {
  const unfit = items.find(({ path }) => /\\|^[a-z]:/i.test(path));
  if (unfit) {
    throw new XbinError(
      `${unfit.path}: in a zip, a backslash or a drive letter would change this path. Rename it, or write a .tar.gz.`,
    );
  }
  const fixed = fixedTime();
  const fixedInUtc = fixed && new UtcDate(Math.max(fixed.getTime(), FIRST_TIME));
  const read = contentReader(items, (done, total) => progress('Compressing', done, total));
  const zip = newZipFile();
  const output = zip.outputStream as Readable;
  const fail = (error: Error): void => void output.destroy(error);
  zip.on('error', fail);
  for (const item of items) {
    const mtime = fixedInUtc ?? item.time;
    if (item.type === 'folder') zip.addEmptyDirectory(item.path, { mtime, mode: S_IFDIR | item.mode });
    else if (item.type === 'link')
      zip.addBuffer(Buffer.from(item.target), item.path, { mtime, mode: S_IFLNK | 0o777, compress: false });
    else {
      const options = { mtime, mode: S_IFREG | item.mode, size: item.size, forceZip64Format: item.size > NEAR_4_GIB };
      zip.addReadStreamLazy(item.path, options, (use) =>
        use(null, Readable.from(read(item), { objectMode: false }).on('error', fail)),
      );
    }
  }
  zip.end();
  await pipeline(output, createWriteStream(out));
}
