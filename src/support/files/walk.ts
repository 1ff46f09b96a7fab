import type { Dirent } from 'node:fs';
import { sep } from 'node:path';
import { notePath } from '../records/observations.js';
import { readableEntries } from './if-readable.js';
import { isFolder } from './paths.js';

/** The files and links below a folder that others may be changing. `skips` sees each folder below it, with its entries. */
export function filesBelow(top: string, skips: (folder: string, names: () => string[]) => boolean): string[] {
  const files: string[] = [];
  const visit = (folder: string): void => {
    let entries: Dirent[] | undefined;
    const list = (): Dirent[] => (entries ??= readableEntries(folder));
    if (folder !== top && skips(folder, () => list().map(({ name }) => name))) return;
    for (const entry of list()) {
      if (entry.isDirectory()) visit(folder + sep + entry.name);
      else files.push(folder + sep + entry.name);
    }
  };
  visit(top);
  return files;
}

/** A file; or a folder with all the folders, files and links in it. */
export function withContent(path: string): string[] {
  const folders = [path];
  const keep = (folder: string): boolean => {
    folders.push(folder);
    return false;
  };
  const files = isFolder(path) ? filesBelow(path, keep) : [];
  return [...folders, ...files];
}

/** Notes a file, or a folder with all that is in it, as read by a program that xbin runs. */
export function noteContent(path: string): void {
  for (const each of withContent(path)) notePath('files', each);
}
