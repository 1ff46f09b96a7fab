import { createHash } from 'node:crypto';
import { closeSync, readSync } from 'node:fs';
import { systemErrorCode } from '../../support/errors.js';
import { statIfAny } from '../../support/files/if-readable.js';
import { openSync, readlinkSync } from '../../support/files/read.js';
import { stampOf } from '../../support/files/stamp.js';

const BLOCK_SIZE = 1 << 16;

/** What a file or link held at some time. */
export interface Version {
  stamp: string;
  size: number;
  digest: string;
}

export type Change = 'untouched' | 'gone' | 'same' | 'appended' | 'different';

export function versionOf(path: string): Version | undefined {
  const size = statIfAny(path)?.size ?? 0;
  const digest = digestOf(path, size);
  return digest === undefined ? undefined : { stamp: stampOf(path), size, digest };
}

export function changeSince(path: string, earlier: Version): Change {
  if (stampOf(path) === earlier.stamp) return 'untouched';
  const now = versionOf(path);
  if (!now) return 'gone';
  if (now.digest === earlier.digest) return 'same';
  return digestOf(path, earlier.size) === earlier.digest ? 'appended' : 'different';
}

/** Of a file's first `size` bytes. */
function digestOf(path: string, size: number): string | undefined {
  const stat = statIfAny(path);
  if (stat?.isSymbolicLink()) return readlinkSync(path);
  if (!stat?.isFile()) return undefined;
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, 'r');
    const hash = createHash('sha1');
    const block = Buffer.allocUnsafe(Math.min(size, BLOCK_SIZE));
    for (let at = 0; at < size; at += BLOCK_SIZE)
      hash.update(block.subarray(0, readSync(descriptor, block, 0, Math.min(BLOCK_SIZE, size - at), at)));
    return hash.digest('base64');
  } catch (error) {
    if (systemErrorCode(error) === undefined) throw error;
    return undefined;
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}
