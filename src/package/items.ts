import { closeSync, lstatSync, openSync, readSync } from 'node:fs';
import { basename, join } from 'node:path';
import { UsageError, XbinError } from '../support/errors.js';
import { BUILD_RECORD } from '../support/files/markers.js';
import { isFolder, withSlashes } from '../support/files/paths.js';
import { below, type Entry, folderOf, readEntry, readTree, type Tree } from '../support/files/tree.js';
import { hasModes, packedMode } from './modes.js';

const READ_SIZE = 1 << 18;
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
  const tree: Tree = isFolder(root) ? readTree(root, (path) => path !== BUILD_RECORD) : new Map();
  const top = readEntry(root);
  const trustsModes = hasModes([top, ...tree.values()]);
  const itemOf = (entry: Entry, inside: string): Item => {
    const { size, mtime } = lstatSync(join(root, inside));
    const [path, time] = [below(basename(root), inside), fixed ?? mtime];
    if (entry.type === 'link') return { type: 'link', target: withSlashes(entry.target), path, size: 0, time };
    const folder = tree.get(folderOf(inside)) ?? top;
    const mode = packedMode(entry, folder.type === 'folder' ? folder.mode : 0, trustsModes);
    if (entry.type === 'folder') return { type: 'folder', mode, path, size: 0, time };
    return { type: 'file', source: entry.source, mode, path, size, time };
  };
  const items = [itemOf(top, '')];
  for (const [path, entry] of tree) items.push(itemOf(entry, path));
  return items;
}

/** What a listed folder holds, without the folder. */
export function contentOf([top, ...inside]: readonly Item[]): Item[] {
  return inside.map((item) => ({ ...item, path: item.path.slice(`${top?.path}/`.length) }));
}

/** A function that streams the files among `items`, and reports how far all have come. Its chunks share one buffer. */
export function contentReader(
  items: readonly Item[],
  report: (done: number, total: number) => void,
): (item: FileItem) => Generator<Buffer> {
  const total = items.reduce((sum, { size }) => sum + size, 0);
  const buffer = Buffer.allocUnsafeSlow(READ_SIZE);
  let done = 0;
  report(done, total);
  return function* ({ source, size }) {
    const end = done + size;
    const descriptor = openSync(source, 'r');
    try {
      for (let length = readSync(descriptor, buffer); length > 0; length = readSync(descriptor, buffer)) {
        done += length;
        yield buffer.subarray(0, length);
        report(done, total);
      }
    } finally {
      closeSync(descriptor);
    }
    if (done !== end) throw new XbinError(`${source}: it changed while it was being packed. Run again.`);
  };
}
