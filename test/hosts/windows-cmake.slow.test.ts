import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { root } from '../../scripts/paths.mjs';
import { scratch, writeFiles } from '../support/files.js';
import { run } from '../support/run.js';
import { wine } from '../support/wine.js';
import { onWindows, succeeded, windowsPath } from './on-windows.js';

/** No compiler for a Windows host can be had, so the link rule copies a program that MinGW has built. */
function project(generator) {
  const cwd = writeFiles(join(scratch('windows'), 'my project'), {
    'vendor/answer.c': 'int answer(void) { return 42; }',
    'main.c': '#include <stdio.h>\nint answer(void);\nint main(void) { printf("%d\\n", answer()); }',
    'notes.txt': 'data',
    'CMakeLists.txt': `cmake_minimum_required(VERSION 3.21)
      project(tool C)
      include(UniversalBundle)
      set(CMAKE_C_COMPILE_OBJECT "\\"\${CMAKE_COMMAND}\\" -E touch <OBJECT>")
      set(CMAKE_C_LINK_EXECUTABLE "\\"\${CMAKE_COMMAND}\\" -E copy ../built.exe <TARGET>")
      add_executable(tool main.c)
      xbin_bundle(tool SEARCH vendor)
      install(FILES notes.txt DESTINATION share)
      xbin_package(tool-1.0)`,
  });
  run('x86_64-w64-mingw32-gcc', ['-shared', 'vendor/answer.c', '-o', 'vendor/answer.dll'], { cwd });
  run('x86_64-w64-mingw32-gcc', ['-O2', 'main.c', 'vendor/answer.dll', '-o', 'built.exe'], { cwd });
  const cmake = (args, env) => succeeded(onWindows('cmake.exe', args, cwd, env));
  const compiler = ['_FORCED=1', '_ID_RUN=1', '_ID=None', `=Z:${cwd}/built.exe`].map(
    (end) => `-DCMAKE_C_COMPILER${end}`,
  );
  const modules = `-DCMAKE_MODULE_PATH=Z:${join(root, 'cmake-modules')}`;
  cmake(['-B', 'build', '-G', generator, '-DCMAKE_BUILD_TYPE=Release', modules, ...compiler]);
  cmake(['--build', 'build', '--config', 'Release']);
  return { cwd, cmake };
}

const expectWorks = (prefix) => {
  expect(wine(join(prefix, 'bin/tool.exe'))).toEqual({ status: 0, stdout: '42\n' });
  expect(readFileSync(join(prefix, 'share/notes.txt'), 'utf8')).toBe('data');
};

test('an install fills the prefix, on any drive and below a DESTDIR, and lists its files', () => {
  const { cwd, cmake } = project('Ninja');
  cmake(['--install', 'build', '--prefix', windowsPath(join(cwd, 'dist'))]);
  expectWorks(join(cwd, 'dist'));
  const manifest = readFileSync(join(cwd, 'build/install_manifest.txt'), 'utf8').split(/\r?\n/);
  expect(manifest).toContain(`Z:${cwd}/dist/bin/answer.dll`);

  cmake(['--install', 'build', '--prefix', 'C:/Program Files/tool'], { DESTDIR: windowsPath(join(cwd, 'stage')) });
  expectWorks(join(cwd, 'stage/Program Files/tool'));

  cmake(['--install', 'build', '--prefix', 'C:\\on another drive']);
  expectWorks(join(process.env.XBIN_TEST_SCRATCH, 'wine/drive_c/on another drive'));
  expect(existsSync('/on another drive')).toBe(false);
});

test('a multi-config build installs and packs', () => {
  const { cwd, cmake } = project('Ninja Multi-Config');
  cmake(['--install', 'build', '--config', 'Release', '--prefix', 'dist']);
  expectWorks(join(cwd, 'dist'));

  cmake(['--build', 'build', '--config', 'Release', '--target', 'xbin_package']);
  const unpacked = scratch('unpacked');
  run('bsdtar', ['-xf', join(cwd, 'build/tool-1.0.zip'), '-C', unpacked]);
  expect(readdirSync(unpacked)).toEqual(['tool-1.0']);
  expectWorks(join(unpacked, 'tool-1.0'));
});
