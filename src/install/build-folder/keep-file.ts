import { rmSync, writeFileSync } from 'node:fs';
import { existsSync, readFileSync } from '../../support/files/read.js';

/** Notes how a file is now, and returns a function that makes it so again. */
export function keepFile(path: string): () => void {
  const content = existsSync(path) ? readFileSync(path) : undefined;
  return () => (content ? writeFileSync(path, content) : rmSync(path, { force: true }));
}
