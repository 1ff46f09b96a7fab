import { join } from 'node:path';
import { addTo } from '../lists.js';
import { readableEntries } from './if-readable.js';

/** Finds files and folders by name below `folders`, which it lists when first asked. Links are not followed. */
export function finderIn(folders: readonly string[]): (name: string) => string[] {
  let index: Map<string, string[]> | undefined;
  const list = (folder: string, into: Map<string, string[]>): void => {
    for (const entry of readableEntries(folder)) {
      if (entry.isSymbolicLink() || entry.name.endsWith('.o')) continue;
      const path = join(folder, entry.name);
      addTo(into, entry.name, path);
      if (entry.isDirectory() && !entry.name.endsWith('.dSYM')) list(path, into);
    }
  };
  return (name) => {
    if (!index) {
      index = new Map();
      for (const folder of folders) list(folder, index);
    }
    return [...new Set(index.get(name))].sort();
  };
}
