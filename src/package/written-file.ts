import { renameSync } from 'node:fs';
import { hashRanges, withFile } from '../formats/reader.js';

export interface WrittenFile {
  path: string;
  /** In bytes. */
  size: number;
  sha256: string;
}

/** Moves a finished file to where the user wants it. */
export function deliver(file: string, path: string): WrittenFile {
  const facts = withFile(file, (bytes) => ({ size: bytes.size, sha256: hashRanges(bytes, [bytes]) }));
  renameSync(file, path);
  return { path, ...facts };
}
