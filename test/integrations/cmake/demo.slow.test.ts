import { cpSync, existsSync, symlinkSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { root } from '../../../scripts/paths.mjs';
import { unpack } from '../../package/support.js';
import { architectures } from '../../support/apple.js';
import { expectSoundBundle } from '../../support/apple-checks.js';
import { scratch } from '../../support/files.js';
import { attempt, run } from '../../support/run.js';
import { llvm } from '../../support/tools.js';

test('the demo needs no cmake, ninja, make or LLVM on PATH', () => {
  // A copy, because the demo builds dist/ again while other tests are using it.
  const clone = join(scratch(), 'my clone');
  for (const part of [
    'package.json',
    'package-lock.json',
    'src',
    'scripts',
    'cmake-modules',
    'shell',
    'examples',
    'meson',
    'make',
  ]) {
    if (existsSync(join(root, part))) cpSync(join(root, part), join(clone, part), { recursive: true });
  }
  // Older than any install, so that the shared node_modules is not installed again.
  utimesSync(join(clone, 'package-lock.json'), 0, 0);
  for (const shared of ['node_modules', '.cache']) symlinkSync(join(root, shared), join(clone, shared));
  const PATH = scratch('path');
  for (const tool of 'uname sed mkdir mktemp mv rm cp cat dirname tr touch cut grep'.split(' '))
    symlinkSync(`/bin/${tool}`, join(PATH, tool));

  const output = run(process.execPath, ['scripts/demo.mjs'], { cwd: clone, env: { PATH } });
  expect(output).toMatch(/\$ xbin deps.*libcanvas.*libpalette/s);
  expect(output).toMatch(/Hand out demo\/Viewer\.zip\.\n$/);
  expectSoundBundle(join(unpack(join(clone, 'demo/Viewer.zip')), 'Viewer.app'));
  for (const file of [
    'MacOS/Viewer',
    'PlugIns/libinvert.so',
    'Frameworks/libcanvas.1.dylib',
    'Frameworks/libpalette.dylib',
  ]) {
    const path = join(clone, 'demo/Viewer.app/Contents', file);
    expect(architectures(path).sort()).toEqual(['arm64', 'x86_64']);
    const flags = ['--macho', '--arch=all', '--private-headers', '--bind', '--exports-trie', '--syms'];
    expect(attempt(llvm('llvm-objdump'), [...flags, path])).toMatchObject({ status: 0, stderr: '' });
  }
});
