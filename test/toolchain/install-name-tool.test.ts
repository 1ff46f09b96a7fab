import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { dylib, loadCommands, UNIVERSAL } from '../support/apple.js';
import { scratch } from '../support/files.js';
import { attemptXbin, xbin } from '../support/run.js';

const library = () =>
  dylib(join(scratch(), 'liba.dylib'), { archs: UNIVERSAL, needs: ['/old/b'], rpaths: ['/1', '/2'] });

test('every edit reaches every slice, and the signature stays valid', () => {
  const path = library();
  const rpaths = ['-delete_rpath', '/1', '-rpath', '/2', '@loader_path', '-add_rpath', '@loader_path/a b'];
  xbin([
    'install_name_tool',
    '-id',
    '@rpath/liba.dylib',
    '-change',
    '/old/b',
    '/usr/lib/libz.1.dylib',
    ...rpaths,
    path,
  ]);
  for (const arch of UNIVERSAL) {
    expect(loadCommands(path, arch)).toEqual({
      id: '@rpath/liba.dylib',
      needs: ['/usr/lib/libz.1.dylib'],
      rpaths: ['@loader_path', '@loader_path/a b'],
    });
  }
  expect(attemptXbin(['verify', path])).toMatchObject({ status: 0 });
});

test('an edit that cannot be made changes nothing', () => {
  const path = library();
  const before = readFileSync(path);
  for (const [args, status, message] of [
    [['-delete_rpath', '/3'], 1, 'it has no rpath /3'],
    [['-add_rpath', '/2'], 1, 'has the rpath /2 already'],
    [['-id', 'x'.repeat(40000)], 1, 'headerpad_max_install_names'],
    [['-frob'], 2, '-frob is unknown'],
  ]) {
    expect(attemptXbin(['install_name_tool', ...args, path])).toMatchObject({
      status,
      stderr: expect.stringContaining(message),
    });
  }
  expect(readFileSync(path).equals(before)).toBe(true);
});
