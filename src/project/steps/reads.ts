// The copy of the source is xbin's own, so its access times can tell which files the build has read.

import { readFileSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { statIfAny } from '../../support/files/if-readable.js';
import type { Tree } from '../../support/files/tree.js';

const UNREAD = new Date('1980-01-02');
/** Node cuts a time off at the microsecond, and a file must not become older than its equal. */
const HALF_A_MICROSECOND = 0.0005;

export function markUnread(file: string, modifiedMs = statSync(file).mtimeMs): void {
  utimesSync(file, UNREAD, (modifiedMs + HALF_A_MICROSECOND) / 1000);
}

function wasRead(file: string): boolean {
  return statIfAny(file)?.atimeMs !== UNREAD.getTime();
}

/** The files of `tree` that were read in `copy` since they were marked. */
export function filesRead(tree: Tree, copy: string): Set<string> {
  return new Set([...tree].flatMap(([path, { type }]) => (type === 'file' && wasRead(join(copy, path)) ? path : [])));
}

/** A file system may be mounted to keep no access times. */
export function showsReads(folder: string): boolean {
  const probe = join(folder, 'read-probe');
  writeFileSync(probe, 'x');
  markUnread(probe);
  readFileSync(probe);
  const isShown = wasRead(probe);
  rmSync(probe);
  return isShown;
}
