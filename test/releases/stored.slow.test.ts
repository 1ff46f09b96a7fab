// stored-N.json holds files as release N wrote them, with marks in place of the paths of the machine. It is never edited.
import { chmodSync, existsSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { root } from '../../scripts/paths.mjs';
import { universalToolchain } from '../integrations/cmake/support.js';
import { sharedLibrary } from '../support/elf.js';
import { scratch, snapshot, writeFiles } from '../support/files.js';
import { attemptXbin, run, xbin } from '../support/run.js';

const SOURCES = {
  'src/main.c':
    '#include <stdio.h>\n#include <stdlib.h>\nint main(void) { return printf("%s", getenv("MODE")) < 0; }\n',
  'src/CMakeLists.txt':
    'cmake_minimum_required(VERSION 3.21)\nproject(p C)\ninclude(UniversalBundle)\nadd_executable(tool main.c)\nxbin_bundle(tool)\n',
  'src/meson.build':
    "project('p', 'c')\nexecutable('tool', 'main.c', install: true)\nmeson.add_install_script(find_program('xbin'), 'meson-install')\n",
  'src/Makefile': 'include ../tc/xbin.mk\n$(call xbin_program,tool,main.c)\n$(call xbin_bundle,tool)\n',
};

/** Writes what a release stored below these folders into `cwd`. */
function restore(version, cwd, ...folders) {
  const stored = JSON.parse(readFileSync(join(import.meta.dirname, `stored-${version}.json`), 'utf8'));
  const paths = Object.keys(stored).filter((path) => folders.includes(path.split('/')[0]));
  expect(paths).not.toEqual([]);
  // The stored files are quoted for paths without spaces.
  const links = scratch('links');
  for (const [name, target] of Object.entries({ xbin: root, node: process.execPath }))
    symlinkSync(target, join(links, name));
  for (const path of paths) {
    const text = stored[path]
      .replaceAll('@TOP@', cwd)
      .replaceAll('@XBIN@', join(links, 'xbin'))
      .replaceAll('@NODE@', join(links, 'node'));
    writeFiles(cwd, { [path]: text });
    if (text.startsWith('#!')) chmodSync(join(cwd, path), 0o755);
  }
  return cwd;
}

const withSources = () => writeFiles(scratch('stored'), SOURCES);
const expectArm = (path) => expect(xbin(['verify', path, '--arch', 'aarch64'])).toContain('self-contained');

describe.each([1, 2])('version %i', (version) => {
  test('its toolchain folder serves Meson and Make', () => {
    const cwd = restore(version, withSources(), 'tc');
    run('meson', ['setup', 'build', 'src', '--cross-file=tc/meson.ini', `--prefix=${cwd}/by-meson`], { cwd });
    run('meson', ['install', '-C', 'build'], { cwd });
    run('make', ['-C', 'src', 'install', 'PREFIX=../by-make'], { cwd });
    for (const prefix of ['by-meson', 'by-make']) expectArm(join(cwd, prefix));
  });

  test('its CMake build folder installs without being configured again', () => {
    const cwd = restore(version, withSources(), 'tc');
    run('cmake', ['-S', 'src', '-B', 'b', `--toolchain=${cwd}/tc/toolchain.cmake`], { cwd });
    run('cmake', ['--build', 'b'], { cwd });
    rmSync(join(cwd, 'b/xbin'), { recursive: true });
    restore(version, cwd, 'b');
    run('cmake', ['--install', 'b', '--prefix', join(cwd, 'p')], { cwd });
    expectArm(join(cwd, 'p'));
  });

  test('xbin build replaces its result, in its build folder', () => {
    const cwd = restore(version, withSources(), 'built', 'work');
    writeFiles(cwd, { 'built/bin/tool': 'old', 'built/notes.txt': "the user's" });
    xbin(['build', 'src', '--target=linux-aarch64', '--compiler=gcc', '--out=built', '--build-dir=work'], { cwd });
    expectArm(join(cwd, 'built'));
    expect(existsSync(join(cwd, 'built/notes.txt'))).toBe(true);
  });

  test('the journal of a killed run is finished', () => {
    const cwd = restore(version, scratch('stored'), 'killed');
    writeFiles(cwd, { 'killed/.xbin-staging/0': 'note', 'killed/old.txt': '' });
    sharedLibrary(join(cwd, 'killed/libone.so'));
    xbin(['fixup', 'killed'], { cwd });
    expect(Object.keys(snapshot(join(cwd, 'killed')))).toEqual(['libone.so', 'share', 'share/note.txt']);
  });
});

describe('version 2', () => {
  const oldBundle = () => {
    const cwd = writeFiles(withSources(), { 'assets/a.txt': 'a' });
    run('gcc', ['src/main.c', '-o', 'tool'], { cwd });
    xbin(['fixup', 'tool', '--out=dist', '--data=assets', '--env=MODE=new'], { cwd });
    return restore(2, cwd, 'dist');
  };

  test('its bundle is sound, and keeps its data and variables through a fixup', () => {
    const cwd = oldBundle();
    for (const command of ['verify', 'fixup', 'verify']) {
      xbin([command, 'dist'], { cwd });
      expect(run(join(cwd, 'dist/bin/tool'))).toBe('old');
    }
    rmSync(join(cwd, 'dist/share/assets/a.txt'));
    expect(attemptXbin(['verify', 'dist'], { cwd })).toMatchObject({ status: 1 });
  });

  test('its bundle, made again, becomes what a first run gives', () => {
    const cwd = oldBundle();
    for (const out of ['dist', 'new'])
      xbin(['fixup', 'tool', '--out', out, '--data=assets', '--env=MODE=new'], { cwd });
    expect(snapshot(join(cwd, 'dist'))).toEqual(snapshot(join(cwd, 'new')));
  });

  test("the records of its slices don't stop a universal build", () => {
    const cwd = withSources();
    run('cmake', ['-GNinja', '-S', 'src', '-B', 'bm', `--toolchain=${universalToolchain()}`], { cwd });
    restore(2, cwd, 'bm');
    run('cmake', ['--build', 'bm'], { cwd });
    expect(run('cmake', ['--install', 'bm', '--prefix', 'p'], { cwd })).toContain('arm64 + x86_64');
  });
});

describe('what a newer release has stored is named as such', () => {
  const NEWER = {
    status: 1,
    stderr: expect.stringMatching(/a newer xbin wrote it, in format version 99.*Update xbin/s),
  };
  const raise = (path) =>
    writeFiles('/', { [path]: readFileSync(path, 'latin1').replace(/(version"?:? ?)\d+/, '$199') });
  const failure = (args, cwd) => {
    const { status, stdout, stderr } = attemptXbin(args, { cwd });
    return { status, stderr: stdout + stderr };
  };

  test.each([
    ['share/xbin-deployed.json', ['verify', 'fixup']],
    ['lib/xbin-env.txt', ['verify']],
  ])("a bundle's %s", (path, commands) => {
    const cwd = withSources();
    run('gcc', ['src/main.c', '-o', 'tool'], { cwd });
    xbin(['fixup', 'tool', '--out=dist', '--env=MODE=new'], { cwd });
    raise(join(cwd, 'dist', path));
    const before = snapshot(cwd);
    for (const command of commands) expect(failure([command, 'dist'], cwd)).toEqual(NEWER);
    expect(snapshot(cwd)).toEqual(before);
  });

  test('a journal', () => {
    const cwd = writeFiles(scratch('stored'), { '.xbin-staging/journal.json': '{"version":99}' });
    sharedLibrary(join(cwd, 'libone.so'));
    expect(failure(['fixup', '.'], cwd)).toEqual(NEWER);
  });

  test.each(['built/.xbin-build', 'work/linux-x86_64/last-build.json'])('%s of xbin build', (path) => {
    const cwd = writeFiles(scratch('stored'), {
      'src/Makefile': 'all:\ninstall: ; install -D Makefile $(DESTDIR)$(PREFIX)/share/rules\n',
    });
    const args = ['build', 'src', '--target=linux-x86_64', '--compiler=gcc', '--out=built', '--build-dir=work'];
    xbin(args, { cwd });
    raise(join(cwd, path));
    expect(failure(args, cwd)).toEqual(NEWER);
  });
});
