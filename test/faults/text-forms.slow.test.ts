import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { marks, project } from '../project/support.js';
import { scratch, writeFiles } from '../support/files.js';
import { run } from '../support/run.js';
import { generate } from '../toolchain/support.js';

describe("each slice gets the flags that Meson reads from the user's machine files", () => {
  test.each([
    [
      'an indented option is worked out for each slice',
      { cross: "[built-in options]\r\n  # flags\r\n  c_args = [\r\n    '-DFROM=' + xbin_arch]\r\n" },
      ['arm64', 'x86_64'],
    ],
    [
      'a constant, a subproject and a native file leave CFLAGS in force',
      {
        cross: '[constants]\nc_args = []\n[other:built-in options]\nc_args = []\n',
        native: "[built-in options]\nc_args = ['-DFROM=native']\n",
      },
      ['environment', 'environment'],
    ],
  ])('%s', (_, machineFiles, expected) => {
    const cwd = writeFiles(scratch(), {
      ...machineFiles,
      'meson.build': `project('p', 'c')\nexecutable('tool', 'main.c', install: true)
meson.add_install_script(find_program('xbin'), 'meson-install')\n`,
      'main.c': `#include <stdio.h>\n#define TEXT(word) #word\n#define MARK(word) "mark:" TEXT(word)
int main(void) { return puts(MARK(FROM)); }\n`,
    });
    const files = Object.keys(machineFiles).map((kind) => `--${kind}-file=${kind}`);
    const generated = `--cross-file=${join(generate('macos-universal', 'clang'), 'meson.ini')}`;
    const env = { CFLAGS: '-DFROM=environment' };
    run('meson', ['setup', 'build', generated, ...files, `--prefix=${join(cwd, 'out')}`], { cwd, env });
    run('meson', ['install', '-C', 'build'], { cwd });
    expect(['arm64', 'x86_64'].flatMap((arch) => marks(join(cwd, 'out/bin/tool'), arch))).toEqual(expected);
  });
});

describe('a handwritten configure', () => {
  const native = (files) => project(files, 'linux-x86_64', ['--compiler', 'gcc', '--no-fixup']);

  test('that has options like --host-cc gets no --host', () => {
    const { build, out } = native({
      configure: '# Options: --prefix=DIR --host-cc=CC\necho "$@" > arguments\n',
      Makefile: 'all:\ninstall:\n\tinstall -D arguments $(DESTDIR)/opt/z/share/arguments\n',
    });
    build(['--', '--prefix=/opt/z']);
    expect(readFileSync(join(out, 'share/arguments'), 'utf8')).toBe('--prefix=/opt/z --prefix=/opt/z\n');
  });

  test.each(['configure', 'autogen.sh'])('is refused if %s has the line ends of Windows', (name) => {
    const { status, stderr } = native({ 'configure.ac': '', [name]: '#!/bin/sh\r\nexit 0\r\n' }).attempt();
    expect(status).toBe(1);
    expect(stderr).toMatch(new RegExp(`error: ${name}: its lines end in a carriage return.*dos2unix`));
  });
});
