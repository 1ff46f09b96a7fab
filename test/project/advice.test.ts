import { expect, test } from 'vitest';
import { cannotRunHint } from '../../src/project/advice/cannot-run.js';
import { compileErrorHint } from '../../src/project/advice/compile-error.js';
import { missingHint } from '../../src/project/advice/missing.js';
import { missingProgramHint } from '../../src/project/advice/missing-program.js';
import { parseTarget } from '../../src/toolchain/targets/target.js';

const notFound = (text) => `CMake Error at Find.cmake:230 (message):\n  Could NOT find ${text}\n`;
const own = `linux-${process.arch}`;

test.each([
  ['macos-arm64', "a.c:1:10: fatal error: 'CoreFoundation/CoreFoundation.h' file not found", /Apple's SDK.*--sysroot/],
  ['macos-arm64', 'ld64.lld: error: framework not found for -framework Security', /Security is part of Apple's SDK/],
  ['macos-arm64', 'ld64.lld: error: library not found for -lncurses', /Apple's SDK.*--deps/],
  ['macos-arm64', 'meson.build:3:0: ERROR: Dependency "ogg" not found, tried pkgconfig', /needs ogg.*--deps/],
  ['macos-arm64', 'configure: error: libogg is required', /needs ogg.*--deps/],
  [own, "a.c:1:10: fatal error: 'gnu-versions.h' file not found", /--sysroot \/\./],
  [own, notFound('Resolv (missing: Resolv_LIBRARY)'), /--sysroot \/\./],
  ['linux-riscv64', notFound('Resolv (missing: Resolv_LIBRARY)'), /--deps/],
])('%s: %s', (target, output, hint) => {
  expect(missingHint(output, parseTarget(target).slices[0])).toMatch(hint);
});

test.each([
  "a.c:1:10: fatal error: 'generated.h' file not found",
  "a.c:1:10: fatal error: 'sys/epoll.h' file not found",
  '-- Looking for extra.h - not found\n-- Could NOT find ZLIB (missing: ZLIB_LIBRARY)\nCMake Error at a:1 (include):\n  no file',
  notFound('BISON (missing: BISON_EXECUTABLE)'),
])('no hint beats a wrong one: %s', (output) => {
  expect(missingHint(output, parseTarget('macos-arm64').slices[0])).toBeUndefined();
});

test("a configure script that asks the target's processor for its features is told apart", () => {
  const output = 'checking whether mmx is supported... ./configure: line 9: 0xunknown: value too great for base';
  expect(cannotRunHint(output, parseTarget('macos-x86_64').slices[0], true, [])).toContain('--disable-native');
});

test.each([
  ['neon.S:12:1: error: unknown directive', /assembler refuses/],
  ['<instantiation>:150:1: error: unknown directive', /assembler refuses/],
  ["a.cpp:1:5: error: unused variable 'n' [-Werror=unused-variable]", /-Wno-error=unused-variable in CXXFLAGS/],
  ["a.c:1:5: error: unknown type name 'n'", /^$/],
])('a compile error: %s', (output, hint) => {
  expect(compileErrorHint(output) ?? '').toMatch(hint);
});

test.each([
  ["meson.build:412:4: ERROR: Program 'nasm' not found or not executable", 'nasm'],
  ['Can\'t exec "autopoint": No such file or directory at FileUtils.pm line 293.\nautoreconf: error: x', 'autopoint'],
  ['make[2]: yasm: No such file or directory\nmake[2]: *** [Makefile:2: a.o] Error 127', 'yasm'],
  ['/bin/sh: 1: gperf: not found\nmake: *** [Makefile:2: a.c] Error 127', 'gperf'],
  ['/bin/bash: line 1: flex: command not found\nmake: *** [Makefile:2: a.c] Error 127', 'flex'],
  [notFound('BISON (missing: BISON_EXECUTABLE)'), 'BISON'],
  ['  No CMAKE_ASM_NASM_COMPILER could be found.', 'NASM'],
  ["meson.build:3:0: ERROR: Program 'tools/gen.py' not found or not executable", undefined],
  ['/bin/sh: 1: git: not found\ncc -c a.c\nmake: *** [Makefile:2: a.o] Error 1', undefined],
  ['make: ctags: No such file or directory\nmake: [Makefile:2: all] Error 127 (ignored)', undefined],
  ['make: ./generate: No such file or directory\nmake: *** [Makefile:2: a.c] Error 127', undefined],
  ['Program doxygen found: NO\n-- Could NOT find BISON (missing: BISON_EXECUTABLE)', undefined],
])('a program that this machine lacks: %s', (output, name) => {
  expect(missingProgramHint(output)?.match(/^The build runs (\S+),/)[1]).toBe(name);
});
