import { join } from 'node:path';
import { expect, test } from 'vitest';
import { sharedLibrary } from '../support/elf.js';
import { scratch } from '../support/files.js';
import { attemptXbin } from '../support/run.js';

function mergeBuiltBy(...compilers) {
  const home = scratch();
  const inputs = compilers.map((cc, value) => {
    sharedLibrary(join(home, `in${value}/libvalue.so`), { cc: [cc], value });
    return join(home, `in${value}`);
  });
  const { status, stderr } = attemptXbin(['merge', ...inputs, '--out', join(home, 'out')]);
  expect(status).toBe(1);
  return stderr;
}

test('ELF files of two architectures are told that only Mach-O joins them, and two builds for one are not', () => {
  expect(mergeBuiltBy('x86_64-linux-gnu-gcc', 'aarch64-linux-gnu-gcc')).toMatch(/x86_64 and aarch64, and only Mach-O/);
  expect(mergeBuiltBy('gcc', 'gcc')).not.toContain('Mach-O');
});
