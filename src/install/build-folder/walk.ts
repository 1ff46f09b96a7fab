import type { Dirent } from 'node:fs';
import { sep } from 'node:path';
import { readableEntries } from '../../support/files/if-readable.js';
import { isFolder } from '../../support/files/paths.js';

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

/** A file; or a folder with all the folders, files and links in it, but for the folders that `skips` picks. */
export function withContent(path: string, skips: (folder: string) => boolean = () => false): string[] {
  if (!isFolder(path)) return [path];
  const folders = [path];
  const files = filesBelow(path, (folder) => {
    if (skips(folder)) return true;
    folders.push(folder);
    return false;
  });
  return [...folders, ...files];
}
