import { join } from 'node:path';
import { expect } from 'vitest';
import { attempt, run } from './run.js';
import { llvm, PYTHON } from './tools.js';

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
