// Meson copies one slice's files over the destination before it calls xbin, and has no earlier hook. So each good install
// leaves a hard link to its files in the build folder, from which the next one first puts them back.

import { hash } from 'node:crypto';
import {
  constants,
  copyFileSync,
  linkSync,
  lstatSync,
  readdirSync,
  readlinkSync,
  renameSync,
  rmSync,
  symlinkSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { describeIfSound } from '../../bundle/binaries.js';
import { outermostApp } from '../../install/overlay.js';
import { statIfAny } from '../../support/files/if-readable.js';
import { sameContent } from '../../support/files/same-content.js';
import { readRecord, writeRecord } from '../../support/records/versioned.js';
import type { Session } from './session.js';
import { ownFolder } from './siblings.js';

const nameOf = (text: string): string => hash('md5', text);
const isThere = (path: string): boolean => statIfAny(path)?.isDirectory() === false;

/** It is flat and the user's, so that they can delete what an install with sudo has left in it. */
function storeOf(session: Session): string {
  return ownFolder(session, 'last-install', nameOf(JSON.stringify([session.root, session.prefix])));
}

function keptPaths(store: string): string[] {
  return readRecord<string[]>(join(store, 'paths.json')) ?? [];
}

/** Undoes Meson's copy of the files `copied`. Returns the files of the last install, or none if that is gone. */
export function putBack(session: Session, copied: readonly string[]): string[] {
  const store = storeOf(session);
  const kept = keptPaths(store);
  const replaced = new Set(copied);
  const isIntact = (path: string): boolean =>
    isThere(path) && (replaced.has(path) || isSame(join(store, nameOf(path)), path) || !isBinary(path));
  if (!kept.every(isIntact)) return [];
  for (const path of kept.filter((each) => replaced.has(each))) duplicate(join(store, nameOf(path)), path);
  return kept;
}

/** Removes those of `copied` that would be thin code, or would break an app's seal. */
export function removeUnfinished(copied: readonly string[], restored: readonly string[]): void {
  const kept = new Set(restored);
  for (const path of copied.filter((each) => !kept.has(each) && isThere(each))) {
    if (isBinary(path) || (kept.size > 0 && outermostApp(path))) rmSync(path);
  }
}

/** `earlier` may have more than `installed`, after an install with --tags. */
export function keepInstall(session: Session, installed: readonly string[], earlier: readonly string[]): void {
  const store = storeOf(session);
  const paths = [...new Set([...installed, ...earlier])].filter(isThere);
  const names = new Set(paths.map(nameOf));
  for (const name of readdirSync(store)) if (!names.has(name)) rmSync(join(store, name));
  for (const path of paths) duplicate(path, join(store, nameOf(path)));
  writeRecord(join(store, 'paths.json'), paths);
  for (const other of readdirSync(dirname(store)).map((name) => join(dirname(store), name))) {
    if (!keptPaths(other).some(isThere)) rmSync(other, { recursive: true });
  }
}

function isBinary(path: string): boolean {
  return lstatSync(path).isFile() && describeIfSound(path) !== undefined;
}

function isSame(left: string, right: string): boolean {
  const [one, other] = [left, right].map((path) => lstatSync(path, { throwIfNoEntry: false, bigint: true }));
  if (!one || !other || one.mode !== other.mode) return false;
  if (one.isSymbolicLink()) return readlinkSync(left) === readlinkSync(right);
  return (one.dev === other.dev && one.ino === other.ino) || sameContent(left, right);
}

function duplicate(from: string, to: string): void {
  if (isSame(from, to)) return;
  const partial = join(dirname(to), `.xbin-${process.pid}`);
  try {
    if (lstatSync(from).isSymbolicLink()) symlinkSync(readlinkSync(from), partial);
    else linkSync(from, partial);
  } catch {
    // The two lie on different file systems.
    copyFileSync(from, partial, constants.COPYFILE_FICLONE);
  }
  renameSync(partial, to);
}
