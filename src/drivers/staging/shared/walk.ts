import type { Dirent } from 'node:fs';
import { sep } from 'node:path';
import { readableEntries } from '../../../support/files.js';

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
