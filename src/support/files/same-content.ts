import { closeSync, readSync } from 'node:fs';
import { openSync, statSync } from './read.js';

const BLOCK_SIZE = 1 << 16;

export function sameContent(left: string, right: string): boolean {
  const { size } = statSync(left);
  if (size !== statSync(right).size) return false;
  const descriptors: number[] = [];
  try {
    for (const path of [left, right]) descriptors.push(openSync(path, 'r'));
    const blocks = descriptors.map((descriptor) => ({
      descriptor,
      bytes: Buffer.allocUnsafe(Math.min(size, BLOCK_SIZE)),
    }));
    for (let at = 0; at < size; at += BLOCK_SIZE) {
      const [a, b] = blocks.map(({ descriptor, bytes }) =>
        bytes.subarray(0, readSync(descriptor, bytes, 0, bytes.length, at)),
      );
      if (!a || !b?.equals(a)) return false;
    }
    return true;
  } finally {
    for (const descriptor of descriptors) closeSync(descriptor);
  }
}
