import { rmdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { existsSync, lstatSync, readdirSync, readFileSync } from '../support/files/read.js';

/** What the same install put into an app last time, and no longer does, would otherwise be sealed and shipped. */
export function removeDropped(
  record: string,
  root: string,
  apps: readonly string[],
  installed: readonly string[],
): void {
  if (apps.length === 0) return;
  const isInApp = (path: string): boolean => apps.some((app) => path.startsWith(`${app}/`));
  const earlier = existsSync(record) ? readFileSync(record, 'utf8').split('\0') : [];
  const kept = new Set(installed.filter(isInApp));
  // Where the file system ignores case, a file whose name changed only in case is the new one.
  const keptNames = new Set([...kept].map((path) => path.toLowerCase()));
  for (const path of earlier.filter(isInApp)) {
    if (!keptNames.has(path.toLowerCase())) removeWithEmptyFolders(join(root, path));
  }
  // It may be root's, from an install with sudo.
  rmSync(record, { force: true });
  writeFileSync(record, [...kept].join('\0'));
}

function removeWithEmptyFolders(file: string): void {
  if (!existsSync(dirname(file)) || lstatSync(file, { throwIfNoEntry: false })?.isDirectory() !== false) return;
  rmSync(file);
  for (let folder = dirname(file); readdirSync(folder).length === 0; folder = dirname(folder)) rmdirSync(folder);
}
