import { cpSync, readdirSync, readFileSync, renameSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { join, normalize } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { architectures, loadCommands, UNIVERSAL } from '../support/apple.js';
import { expectSoundBundle } from '../support/apple-checks.js';
import { snapshot, writeFiles } from '../support/files.js';
import { run } from '../support/run.js';
import { marks, project } from './support.js';

const LONG_DOUBLE = { arm64: '8', x86_64: '16' };
const SIZE_MARK = '#define TEXT(x) #x\n#define MARK(x) "mark:" TEXT(x)\n';
const PC =
  'prefix=@prefix@\nName: base\nDescription: base\nVersion: 1\nLibs: -L${prefix}/lib -lbase\nCflags: -I${prefix}/include\n';
const USER = `#include <base.h>
#include <stdio.h>
_Static_assert(BASE_LONG_DOUBLE == sizeof(long double), "the header is another slice's");
#ifndef __OPTIMIZE__
#error not a release build
#endif
int main(void) { return puts(base()); }
`;

/** An Autotools library, built from a bare configure.ac and then moved. The other projects compile against it. */
const base = project({
  'configure.ac': `AC_INIT([base], [1])
AM_INIT_AUTOMAKE([foreign no-dependencies])
AC_PROG_CC
LT_INIT
AC_CHECK_SIZEOF([long double])
AC_SUBST([SIZE], [$ac_cv_sizeof_long_double])
AC_CONFIG_FILES([Makefile base.h base.pc base-config])
AC_OUTPUT
`,
  'Makefile.am': `lib_LTLIBRARIES = libbase.la
libbase_la_SOURCES = base.c
nodist_include_HEADERS = base.h
bin_SCRIPTS = base-config
pkgconfigdir = $(libdir)/pkgconfig
pkgconfig_DATA = base.pc
`,
  'base.h.in': '#define BASE_LONG_DOUBLE @SIZE@\nconst char *base(void);\n',
  'base.c': `#include "base.h"\n${SIZE_MARK}const char *base(void) { return MARK(BASE_LONG_DOUBLE); }\n`,
  'base.pc.in': PC,
  'base-config.in': '#!/bin/sh\nprefix=@prefix@\nhost=@host@\necho "-I${prefix}/include"\n',
});
const deps = join(base.root, 'moved');
let baseResult = {};

beforeAll(() => {
  const before = snapshot(base.source, { times: true });
  baseResult = base.build();
  expect(snapshot(base.source, { times: true })).toEqual(before);
  renameSync(base.out, deps);
});

const includeFlag = (prefix, name) =>
  normalize(run('pkg-config', ['--cflags', name], { env: { PKG_CONFIG_LIBDIR: join(prefix, 'lib/pkgconfig') } }))
    .trim()
    .replace(/\\/g, '');

function expectUsesBase(out, libraries = 'lib') {
  expect(architectures(join(out, 'bin/user'))).toEqual(UNIVERSAL);
  for (const arch of UNIVERSAL)
    expect(marks(join(out, libraries, 'libbase.0.dylib'), arch)).toEqual([LONG_DOUBLE[arch]]);
  expectSoundBundle(out);
}

test('Autotools: each slice has its own configure, and the prefix works after a move', () => {
  expect(baseResult).toMatchObject({ system: 'autotools', archs: ['arm64', 'x86_64'], warnings: [] });
  for (const arch of UNIVERSAL) expect(marks(join(deps, 'lib/libbase.dylib'), arch)).toEqual([LONG_DOUBLE[arch]]);
  expect(architectures(join(deps, 'lib/libbase.a'))).toEqual(UNIVERSAL);
  expectSoundBundle(deps);
  expect(includeFlag(deps, 'base')).toBe(`-I${deps}/include`);
  expect(run(join(deps, 'bin/base-config'))).toBe(`-I${deps}/include\n`);
});

test('Make finds --deps by plain -l, and libtool takes the moved .la file', () => {
  const libtool = join(baseResult.buildDir, '$(notdir $(CC:-cc=))/source/libtool');
  const { out, build } = project({
    'user.c': USER,
    Makefile: `CC = gcc
all: user other
user: user.o ; $(CC) -o $@ $< -lbase
other: user.o ; ${libtool} --tag=CC --mode=link $(CC) -o $@ $< ${deps}/lib/libbase.la
install: all ; mkdir -p $(DESTDIR)$(PREFIX)/bin && cp user other $(DESTDIR)$(PREFIX)/bin
`,
  });
  expect(build(['--deps', deps])).toMatchObject({ system: 'make', warnings: [] });
  expectUsesBase(out);
  expect(loadCommands(join(out, 'bin/other')).needs).toEqual([expect.stringContaining('libbase.0.dylib')]);
});

test('libtool links against --deps whose path has a space, with the flags of pkg-config', () => {
  const libtool = join(baseResult.buildDir, '$(notdir $(CC:-cc=))/source/libtool');
  const { root, out, build } = project({
    'user.c': USER,
    Makefile: `user: user.o ; ${libtool} --tag=CC --mode=link $(CC) -o $@ $< $(shell $(PKG_CONFIG) --libs base)
install: user ; mkdir -p $(DESTDIR)$(PREFIX)/bin && cp user $(DESTDIR)$(PREFIX)/bin
`,
  });
  const awkward = join(root, "my 'deps'");
  cpSync(deps, awkward, { recursive: true, verbatimSymlinks: true });
  for (let round = 0; round < 2; round++) expect(build(['--deps', awkward]).warnings).toEqual([]);
  expectUsesBase(out);
});

test('Meson finds --deps through pkg-config, and takes arguments', () => {
  const { out, source, build } = project({
    'user.c': USER,
    'meson_options.txt': "option('note', type: 'string')",
    'meson.build': `project('user', 'c')
executable('user', 'user.c', dependencies: dependency('base', method: 'pkg-config'), install: true)
configure_file(output: 'note.h', configuration: {'NOTE': get_option('note')}, install_dir: 'share')
`,
  });
  const before = snapshot(source, { times: true });
  const note = `it's $HOME; "ü" #1`;
  const args = ['--deps', deps, '--', `-Dnote=${note}`, '-Dbuildtype=minsize', '--prefix', '/opt/user'];
  expect(build(args)).toMatchObject({ system: 'meson', warnings: [] });
  expectUsesBase(out);
  expect(readFileSync(join(out, 'share/note.h'), 'utf8')).toContain(`#define NOTE ${note}\n`);
  expect(snapshot(source, { times: true })).toEqual(before);
});

test('CMake finds --deps, rebuilds only what changed, and its package is found after a move', () => {
  const { root, out, source, build } = project({
    'user.c': USER,
    'CMakeLists.txt': `cmake_minimum_required(VERSION 3.21)
project(middle C)
file(WRITE "\${CMAKE_SOURCE_DIR}/litter.txt" "")
find_library(BASE base REQUIRED)
find_path(BASE_INCLUDE base.h REQUIRED)
add_library(middle SHARED ../beside/middle.c)
set_target_properties(middle PROPERTIES INSTALL_NAME_DIR "\${CMAKE_INSTALL_PREFIX}/lib")
add_executable(user user.c)
add_executable(Viewer MACOSX_BUNDLE user.c)
include_directories("\${BASE_INCLUDE}")
target_link_libraries(user "\${BASE}")
target_link_libraries(Viewer "\${BASE}")
install(TARGETS user Viewer BUNDLE DESTINATION .)
install(TARGETS middle EXPORT middleConfig DESTINATION "\${CMAKE_INSTALL_PREFIX}/lib")
install(EXPORT middleConfig DESTINATION "\${CMAKE_INSTALL_PREFIX}/lib/cmake/middle")
`,
    '../beside/middle.c': 'int middle(void) { return 0; }\n',
  });
  const sourceBefore = snapshot(source, { times: true });
  expect(build(['--deps', deps])).toMatchObject({ system: 'cmake', warnings: [] });
  expectUsesBase(out, 'Viewer.app/Contents/Frameworks');
  expectSoundBundle(join(out, 'Viewer.app'));
  expect(snapshot(source, { times: true })).toEqual(sourceBefore);

  const before = snapshot(out, { times: true });
  writeFileSync(join(root, 'beside/middle.c'), 'const char *middle(void) { return "mark:new"; }\n');
  expect(build(['--deps', deps]).stderr).not.toContain('configure');
  const after = snapshot(out, { times: true });
  expect(Object.keys(after).filter((path) => after[path] !== before[path])).toEqual(['lib/libmiddle.dylib']);

  const moved = join(root, 'moved too');
  renameSync(out, moved);
  writeFiles(source, {
    'user.c': 'const char *middle(void);\nint main(void) { return *middle(); }\n',
    'CMakeLists.txt': `cmake_minimum_required(VERSION 3.21)
project(user C)
find_package(middle REQUIRED)
add_executable(user user.c)
target_link_libraries(user middle)
install(TARGETS user)
`,
  });
  build(['--deps', moved]);
  for (const arch of UNIVERSAL) expect(marks(join(out, 'lib/libmiddle.dylib'), arch)).toEqual(['new']);
  expectSoundBundle(out);
});

test('a handwritten configure builds for Linux on ARM against --deps, and the result runs after a move', () => {
  const gcc = ['--compiler', 'gcc'];
  const library = project(
    {
      'z.c': 'int z(void) { return 42; }\n',
      configure: '[ $# = 1 ] && echo "prefix = ${1#--prefix=}" > config.mk\n',
      Makefile: `include config.mk
libz1.so: z.c ; $(CC) -shared -fPIC -Wl,-soname,$@ -o $@ $<
install: ; mkdir -p $(prefix)/lib && cp libz1.so $(prefix)/lib
`,
    },
    'linux-aarch64',
    gcc,
  );
  expect(library.build().system).toBe('autotools');
  const { root, out, build } = project(
    {
      'user.c': '#include <stdio.h>\nint z(void);\nint main(void) { printf("%d", z()); }\n',
      Makefile: 'user: user.o ; $(CC) -o $@ $< -lz1\ninstall: ; install -Ds user $(DESTDIR)$(PREFIX)/bin/user\n',
    },
    'linux-aarch64',
    gcc,
  );
  build(['--deps', library.out]);
  rmSync(library.out, { recursive: true });
  renameSync(out, join(root, 'moved'));
  expect(run('qemu-aarch64', ['-L', '/usr/aarch64-linux-gnu', join(root, 'moved/bin/user')])).toBe('42');
});

test('a configure that is older than configure.ac is made again', () => {
  const { source, out, build } = project(
    {
      configure: 'exit 1\n',
      'configure.ac': 'AC_INIT([z], [2.5])\nAC_CONFIG_FILES([Makefile])\nAC_OUTPUT\n',
      'Makefile.in': 'all: ;\ninstall: ; mkdir -p $(DESTDIR)@prefix@ && touch $(DESTDIR)@prefix@/@PACKAGE_VERSION@\n',
    },
    'macos-arm64',
  );
  utimesSync(join(source, 'configure'), 1e9, 1e9);
  build();
  expect(readdirSync(out)).toEqual(['.xbin-build', '2.5']);
});
