import { renameSync, writeFileSync } from 'node:fs';
import { existsSync, readFileSync } from '../../support/files/read.js';

/** What an earlier run noted in a build folder. */
export function readRecord<Content>(path: string): Content | undefined {
  try {
    return existsSync(path) ? JSON.parse(readFileSync(path, 'utf8')) : undefined;
  } catch (error) {
    if (error instanceof SyntaxError) return undefined;
    throw error;
  }
}

/** By renaming: the old one may be root's, from an install with sudo. */
export function writeRecord(path: string, content: object): void {
  const partial = `${path}.${process.pid}`;
  writeFileSync(partial, JSON.stringify(content));
  renameSync(partial, path);
}
