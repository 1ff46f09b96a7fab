import { createReadStream, lstatSync } from 'node:fs';
import { basename, join } from 'node:path';
import { UsageError, XbinError } from '../support/errors.js';
import { isFolder } from '../support/files.js';
import { below, type Entry, readEntry, readTree } from '../support/tree.js';
import { BUILD_RECORD } from '../universal/build-record.js';

const READ_SIZE = 1 << 20;
/** Times in a zip's extra field, and on HFS+, end with this year or soon after. */
const LAST_SECOND = 2 ** 31 - 1;

/** A file, link or folder of a package. */
export type Item = Entry & { path: string; size: number; time: Date };
export type FileItem = Item & { type: 'file' };

/** Told when a step starts, and then how many of its bytes are done, where that is known. */
export type Progress = (step: string, done?: number, total?: number) => void;

/** The time that SOURCE_DATE_EPOCH gives to everything in a package. */
export function fixedTime(): Date | undefined {
  const { SOURCE_DATE_EPOCH: epoch } = process.env;
  if (!epoch) return undefined;
  if (/^\d+$/.test(epoch) && Number(epoch) <= LAST_SECOND) return new Date(Number(epoch) * 1000);
  throw new UsageError(`SOURCE_DATE_EPOCH is "${epoch}". Set it to the seconds since 1970, before 2038, or unset it.`);
}

/** A file or folder under its own name, with all that it holds. Each folder comes before its content. */
export function listItems(root: string): Item[] {
  const fixed = fixedTime();
  const content = isFolder(root) ? readTree(root, (path) => path !== BUILD_RECORD) : [];
  return [['', readEntry(root)] as const, ...content].map(([path, entry]) => {
    const { size, mtime } = lstatSync(join(root, path));
    return {
      ...entry,
      path: below(basename(root), path),
      size: entry.type === 'file' ? size : 0,
      time: fixed ?? mtime,
    };
  });
}

/** A function that streams the files among `items`, and reports how far all of them have come. */
export function contentReader(
  items: readonly Item[],
  report: (done: number, total: number) => void,
): (item: FileItem) => AsyncGenerator<Buffer> {
  const total = items.reduce((sum, { size }) => sum + size, 0);
  let done = 0;
  report(done, total);
  return async function* ({ source, size }) {
    const end = done + size;
    for await (const chunk of createReadStream(source, { highWaterMark: Math.min(READ_SIZE, size + 1) })) {
      done += chunk.length;
      yield chunk;
      report(done, total);
    }
    if (done !== end) throw new XbinError(`${source}: it changed while it was being packed. Run again.`);
  };
}
