import { join } from 'node:path';
import { addTo } from '../lists.js';
import { unobserved } from '../records/observations.js';
import { readableEntries } from './if-readable.js';

/** Finds files and folders by name below `folders`, which it lists when first asked. Links are not followed. */
export function finderIn(folders: readonly string[]): (name: string) => string[] {
  const index = new Map<string, string[]>();
  let isListed = false;
  const list = (folder: string, into: Map<string, string[]>): void => {
    for (const entry of readableEntries(folder)) {
      if (entry.isSymbolicLink() || entry.name.endsWith('.o')) continue;
      const path = join(folder, entry.name);
      addTo(into, entry.name, path);
      if (entry.isDirectory() && !entry.name.endsWith('.dSYM')) list(path, into);
    }
  };
  return (name) => {
    // What is found is checked against a binary, and then read. A build adds many other files.
    for (const folder of isListed ? [] : folders) unobserved(() => list(folder, index));
    isListed = true;
    return [...new Set(index.get(name))].sort();
  };
}
