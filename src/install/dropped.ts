import { existsSync, readFileSync, rmSync } from 'node:fs';
import { isWithin } from '../support/files/tree.js';
import { readRecord, writeRecord } from '../support/records/versioned.js';

/**
 * What the same install put into these folders last time, and no longer does: in an app, it would be sealed and shipped.
 * `forget` records the files that are there now.
 */
export function droppedFiles(
  record: string,
  folders: readonly string[],
  installed: readonly string[],
): { paths: string[]; forget(): void } {
  if (folders.length === 0) return { paths: [], forget: () => {} };
  const isInFolder = (path: string): boolean => folders.some((folder) => isWithin(path, folder));
  // Formats 1 and 2 have a list with a slash before each path, in a file with no ending.
  const older = existsSync(record)
    ? readFileSync(record, 'utf8')
        .split('\0')
        .map((path) => path.slice(1))
    : [];
  const earlier = readRecord<string[]>(`${record}.json`) ?? older;
  const kept = installed.filter(isInFolder);
  // Where the file system ignores case, a file whose name changed only in case is the new one.
  const keptNames = new Set(kept.map((path) => path.toLowerCase()));
  const forget = (): void => {
    if (kept.length + earlier.length > 0) writeRecord(`${record}.json`, kept);
    rmSync(record, { force: true });
  };
  return { paths: earlier.filter((path) => isInFolder(path) && !keptNames.has(path.toLowerCase())), forget };
}
