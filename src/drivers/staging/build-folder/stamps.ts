import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { statIfAny } from '../../../support/files/if-readable.js';

/** Changes whenever a file is written or replaced, even by a tool that keeps its date. Empty if there is no file. */
export function stampOf(path: string): string {
  const stat = statIfAny(path);
  return stat ? [stat.ino, stat.size, stat.mtimeMs, stat.ctimeMs].join() : '';
}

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
