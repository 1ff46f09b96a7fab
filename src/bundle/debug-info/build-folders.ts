import { statSync } from 'node:fs';
import { join } from 'node:path';
import { FormatError } from '../../formats/bytes.js';
import type { Image } from '../../loader/graph.js';
import { readableEntries } from '../../support/files.js';
import type { Platform } from '../model/platform.js';

/** Finds files and folders by name below `folders`, which it lists when first asked. Links are not followed. */
export function finderIn(folders: readonly string[]): (name: string) => string[] {
  let index: Map<string, string[]> | undefined;
  const list = (folder: string, into: Map<string, string[]>): void => {
    for (const entry of readableEntries(folder)) {
      if (entry.isSymbolicLink() || entry.name.endsWith('.o')) continue;
      const path = join(folder, entry.name);
      const namesakes = into.get(entry.name);
      if (namesakes) namesakes.push(path);
      else into.set(entry.name, [path]);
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

/** Nothing for a folder or a damaged file. */
export function readableImages(platform: Platform<Image>, path: string): Image[] {
  try {
    return statSync(path, { throwIfNoEntry: false })?.isFile() ? platform.read(path) : [];
  } catch (error) {
    if (error instanceof FormatError) return [];
    throw error;
  }
}
