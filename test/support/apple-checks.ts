import { join } from 'node:path';
import { expect } from 'vitest';
import { attempt, run } from './run.js';
import { llvm } from './tools.js';

// Debian's own Python, which is the one that sees python3-macholib.
const PYTHON = process.platform === 'linux' ? '/usr/bin/python3' : 'python3';

export function oracle(path, ...flags) {
  return JSON.parse(run(PYTHON, [join(import.meta.dirname, 'apple_oracle.py'), path, ...flags]));
}

/** Readers that share no code with xbin find the bundle's links, signatures and seals sound. */
export function expectSoundBundle(path, ...flags) {
  const { binaries, faults } = oracle(path, ...flags);
  expect(faults).toEqual([]);
  expect(binaries.length).toBeGreaterThan(0);
  const { status, stderr } = attempt(llvm('llvm-objdump'), ['--macho', '--private-headers', '--arch=all', ...binaries]);
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
}
