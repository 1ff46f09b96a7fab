// xbin build is right after any edit, also where the project's own rules miss a dependency.
import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { scratch, writeFiles } from '../support/files.js';
import { attemptXbin, run } from '../support/run.js';

const prints = (expression, head = '') =>
  `#include <stdio.h>\n${head}\nint main(void) { printf("%d", ${expression}); }\n`;
const INSTALL = 'install: ; install -D tool $(DESTDIR)$(PREFIX)/bin/tool\n';
const CMAKE = 'cmake_minimum_required(VERSION 3.21)\nproject(p C)\n';

function built(files, name = 'source') {
  const cwd = scratch('edits');
  const source = writeFiles(join(cwd, name), files);
  const build = (...flags) => {
    const args = [
      'build',
      source,
      '--target=linux-x86_64',
      '--compiler=gcc',
      '--build-dir=work',
      '--out=dist',
      ...flags,
    ];
    const { status, stderr } = attemptXbin(args, { cwd, env: { XBIN_EXPLAIN: '1' } });
    expect(status, stderr).toBe(0);
    return {
      printed: run(join(cwd, 'dist/bin/tool')),
      reasons: (stderr.match(/(?<=xbin: explain: ).*/g) ?? []).join('\n'),
    };
  };
  expect(build().printed).toBe('1');
  return { cwd, source, build };
}

describe('the result follows', () => {
  test.each([
    [
      'a file that the Makefile includes',
      {
        Makefile: `include config.mk\nCPPFLAGS += -DN=$(N)\ntool: tool.o\n${INSTALL}`,
        'config.mk': 'N = 1',
        'tool.c': prints('N'),
      },
      { 'config.mk': 'N = 2' },
    ],
    [
      'a source that another includes',
      { Makefile: `tool: tool.o\n${INSTALL}`, 'part.c': 'int n = 1;', 'tool.c': prints('n', '#include "part.c"') },
      { 'part.c': 'int n = 2;' },
    ],
    [
      'a source that no rule names',
      { Makefile: `tool: ; $(CC) -o $@ main.c\n${INSTALL}`, 'main.c': prints(1) },
      { 'main.c': prints(2) },
    ],
    [
      'a new file under file(GLOB)',
      {
        'CMakeLists.txt': `${CMAKE}file(GLOB all *.c)\nadd_executable(tool \${all})\ninstall(TARGETS tool)`,
        'main.c': prints('n', 'int n = 1;'),
      },
      { 'added.c': 'extern int n; __attribute__((constructor)) static void add(void) { n++; }' },
    ],
    [
      'a file that the configure step reads',
      {
        'CMakeLists.txt': `${CMAKE}file(STRINGS VERSION n)\nadd_compile_definitions(N=\${n})\nadd_executable(tool main.c)\ninstall(TARGETS tool)`,
        VERSION: '1',
        'main.c': prints('N'),
      },
      { VERSION: '2' },
    ],
    [
      'an input that a custom command does not declare',
      {
        'CMakeLists.txt': `${CMAKE}add_custom_command(OUTPUT n.c COMMAND cp \${CMAKE_SOURCE_DIR}/n.txt n.c)\nadd_executable(tool main.c n.c)\ninstall(TARGETS tool)`,
        'n.txt': 'int n = 1;',
        'main.c': prints('n', 'extern int n;'),
      },
      { 'n.txt': 'int n = 2;' },
    ],
    [
      'an input that only one of two commands declares',
      {
        'CMakeLists.txt': [
          `${CMAKE}set(input \${CMAKE_SOURCE_DIR}/n.txt)`,
          `add_custom_command(OUTPUT n.c COMMAND cp \${input} n.c)`,
          `add_custom_command(OUTPUT copy.txt COMMAND cp \${input} copy.txt DEPENDS \${input})`,
          'add_executable(tool main.c n.c copy.txt)\ninstall(TARGETS tool)',
        ].join('\n'),
        'n.txt': 'int n = 1;',
        'main.c': prints('n', 'extern int n;'),
      },
      { 'n.txt': 'int n = 2;' },
    ],
  ])('%s', (_, files, edit) => {
    const { source, build } = built(files);
    writeFiles(source, edit);
    expect(build()).toEqual({
      printed: '2',
      reasons: expect.stringContaining(`starts anew: ${join(source, Object.keys(edit)[0])}`),
    });
    expect(build().reasons).toBe('');
  });

  test('a header that is removed, and has hidden another', () => {
    const files = { 'near/n.h': '#define N 1', 'far/n.h': '#define N 2', 'tool.c': prints('N', '#include <n.h>') };
    const { source, build } = built({ ...files, Makefile: `CPPFLAGS += -Inear -Ifar\ntool: tool.o\n${INSTALL}` });
    rmSync(join(source, 'near/n.h'));
    expect(build().printed).toBe('2');
  });
});

test('an edit that the rules follow builds only what it has to, also in objects/ below .gitlab-runner/', () => {
  const files = { Makefile: `tool: objects/main.c ; $(CC) -o $@ $<\n${INSTALL}`, 'objects/main.c': prints(1) };
  const { source, build } = built(files, '.gitlab-runner/game');
  writeFiles(source, { 'objects/main.c': prints(2) });
  expect(build()).toEqual({ printed: '2', reasons: `the build: ${source}/objects/main.c has changed` });
});

test('--fresh starts from an empty build folder', () => {
  const { cwd, build } = built({ Makefile: `tool: tool.o\n${INSTALL}`, 'tool.c': prints(1) });
  const stray = 'work/linux-x86_64/x86_64-linux-gnu/source/stray.o';
  writeFiles(cwd, { [stray]: '' });
  expect(build('--fresh').printed).toBe('1');
  expect(existsSync(join(cwd, stray))).toBe(false);
  expect(build().reasons).toBe('');
});
