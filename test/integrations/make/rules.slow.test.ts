import { appendFileSync, cpSync, existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { root } from '../../../scripts/paths.mjs';
import { dylib, macosSdk, plistOf } from '../../support/apple.js';
import { expectSoundBundle } from '../../support/apple-checks.js';
import { example, expectUniversal, expectViewerApp, moveAway, VIEWER_OUTPUT } from '../../support/examples.js';
import { scratch, snapshot, writeFiles } from '../../support/files.js';
import { attempt, run, xbin } from '../../support/run.js';
import { llvm } from '../../support/tools.js';
import { generate } from '../../toolchain/support.js';

// To try another release: XBIN_TEST_MAKE=path/to/make
const MAKE = process.env.XBIN_TEST_MAKE ?? 'make';
const PLUGIN = xbin(['path', 'make']).trim();
let toolchain = '';
beforeAll(() => {
  toolchain = generate('macos-universal', 'clang');
});

test('the example is a universal app, with a toolchain that make generates', () => {
  const cwd = example('make');
  const args = [
    '-I',
    PLUGIN,
    'XBIN_TARGET=macos-universal',
    `XBIN_TOOLCHAIN_FLAGS=--compiler clang --sysroot ${macosSdk()}`,
  ];
  run(MAKE, [...args, '-j8', 'install', 'DESTDIR=my stage', 'PREFIX=/Applications'], { cwd });
  expect(attempt(MAKE, [...args, '-q'], { cwd }).status).toBe(0);
  expectViewerApp(join(moveAway(join(cwd, 'my stage/Applications'), cwd), 'Viewer.app'), 'libcanvas.dylib');
});

test('with no target, and xbin in an awkward folder, the example runs after a move', () => {
  const home = join(scratch(), "xbin's own home");
  for (const part of ['make', 'dist', 'package.json']) cpSync(join(root, part), join(home, part), { recursive: true });
  const cwd = example('make');
  run(MAKE, ['-I', join(home, 'make'), '-j8', 'install', 'PREFIX=dist'], { cwd });
  expect(run(join(moveAway(join(cwd, 'dist'), cwd), 'bin/viewer'))).toMatch(VIEWER_OUTPUT);
});

test('third-party libraries are unpacked, patched and built for every slice, one on another', () => {
  const cwd = example('third-party');
  run('tar', ['-czf', 'palette-1.0.tar.gz', 'palette'], { cwd });
  rmSync(join(cwd, 'palette'), { recursive: true });
  const makefile = readFileSync(join(cwd, 'Makefile'), 'utf8').replace(
    'palette,palette)',
    'palette,palette-1.0.tar.gz)',
  );
  writeFiles(cwd, { Makefile: makefile });
  const options = { cwd, env: { XDG_CACHE_HOME: scratch('cache') } };
  run(MAKE, ['-I', toolchain, '-j8', 'install', 'PREFIX=dist'], options);
  expect(attempt(MAKE, ['-I', toolchain, '-q'], options).status).toBe(0);
  appendFileSync(join(cwd, 'theme/theme.c'), '\n');
  const plan = run(MAKE, ['-I', toolchain, '-n'], options);
  expect(plan.match(/(?<= build ')\S+(?=\/source)/g)).toEqual(['build/macos-universal/third-party/theme']);

  const prefix = moveAway(join(cwd, 'dist'), cwd);
  const files = ['bin/swatch', 'lib/libtheme.dylib', 'lib/libpalette.0.dylib'].map((file) => join(prefix, file));
  expectUniversal(...files);
  expectSoundBundle(prefix);
  expect(run(llvm('llvm-objdump'), ['--macho', '-d', '--arch=x86_64', files[2]])).toMatch(/0x66ccff|6737151/);
});

describe('a project', () => {
  const home = scratch('make');
  const cwd = join(home, 'my project');
  const make = (...args) => run(MAKE, ['-I', toolchain, '-j8', 'V=1', ...args], { cwd, env: { CC: 'false' } });
  const compiled = (output) => output.match(/(?<= -c ')[^']+/g)?.sort() ?? [];
  const app = join(cwd, 'dist/My Tool.app');
  const outside = (arch, value) =>
    dylib(join(home, arch, 'liboutside.dylib'), {
      archs: [arch],
      id: '@rpath/liboutside.dylib',
      source: `const char *outside(void) { return "${value}"; }`,
    });

  beforeAll(() => {
    for (const arch of ['arm64', 'x86_64']) outside(arch, 'first');
    writeFiles(home, { 'above.c': 'int above(void) { return 0; }\n' });
    writeFiles(cwd, {
      Makefile: [
        'include xbin.mk',
        'CC = gcc',
        'tool_APP = My Tool',
        'tool_INFO_PLIST = Info.plist',
        'tool_RESOURCES = data',
        'base_LDLIBS = -L../$(XBIN_ARCH) -loutside',
        '$(call xbin_static_library,base,base.c ../above.c $(EXTRA))',
        '$(call xbin_static_library,middle,middle.c $(XBIN_BUILD)/%/own/rule.o,base)',
        '$(call xbin_program,tool,main.c table.c,middle)',
        '$(call xbin_bundle,tool)',
        'define own_rules',
        '$1/own/%.o: %.c',
        '\tmkdir -p $$(@D) && $$(CC) -c $$< -o $$@',
        'endef',
        '$(call xbin_each_slice,own_rules)',
        'table.c: generate.c',
        '\t$(CC_FOR_BUILD) $< -o generate && ./generate >$@',
        'wrong.o: main.c',
        '\t$(CC) -c $<',
        '',
      ].join('\n'),
      'generate.c': '#include <stdio.h>\nint main(void) { puts("int table;"); }\n',
      'base.h': 'int base(void);\n',
      'base.c':
        '#include "base.h"\nconst char *outside(void);\nint above(void);\nint base(void) { return *outside() + above(); }\n',
      'extra.c': 'int extra;\n',
      'rule.c': 'int rule;\n',
      'middle.c': '#include "base.h"\nextern int rule;\nint middle(void) { return base() + rule; }\n',
      'main.c': 'int middle(void);\nextern int table;\nint main(void) { return middle() + table; }\n',
      'Info.plist': plistOf({ CFBundleIdentifier: 'org.example.tool' }),
      'data/read me #1.txt': 'one',
      'data/old.txt': 'old',
    });
    make('install', 'PREFIX=dist', 'EXTRA=extra.c');
  });

  test("gives universal archives, and an app with the user's property list, resources and outside libraries", () => {
    expectSoundBundle(app);
    expectUniversal(
      join(cwd, 'build/macos-universal/merged/libbase.a'),
      join(app, 'Contents/Frameworks/liboutside.dylib'),
    );
    expect(readFileSync(join(app, 'Contents/Info.plist'), 'utf8')).toMatch(/<string>tool<.*org\.example\.tool/s);
    expect(readdirSync(join(app, 'Contents/Resources/data'))).toEqual(['old.txt', 'read me #1.txt']);
  });

  test('a source that leaves the list leaves the archive', () => {
    const symbols = () => run(llvm('llvm-nm'), ['--arch=all', join(cwd, 'build/macos-universal/merged/libbase.a')]);
    expect(symbols()).toContain('_extra');
    expect(compiled(make('install', 'PREFIX=dist'))).toEqual([]);
    expect(symbols()).not.toContain('_extra');
  });

  test('with nothing changed, nothing is written', () => {
    const state = () => [
      snapshot(join(cwd, 'build/macos-universal/merged'), { times: true }),
      snapshot(app, { times: true }),
    ];
    const before = state();
    expect(make()).toMatch(/Nothing to be done/);
    expect(make('install', 'PREFIX=dist')).not.toMatch(/Installing|make-bundle/);
    expect(state()).toEqual(before);
  });

  test('a header recompiles what includes it, in every slice', () => {
    appendFileSync(join(cwd, 'base.h'), '\n');
    expect(compiled(make())).toEqual(['base.c', 'base.c', 'middle.c', 'middle.c']);
  });

  test('a changed resource or outside library reaches the installed app', () => {
    writeFiles(cwd, { 'data/read me #1.txt': 'two' });
    rmSync(join(cwd, 'data/old.txt'));
    make('install', 'PREFIX=dist');
    expect(readdirSync(join(app, 'Contents/Resources/data'))).toEqual(['read me #1.txt']);
    expect(readFileSync(join(app, 'Contents/Resources/data/read me #1.txt'), 'utf8')).toBe('two');
    outside('x86_64', 'second');
    make('install', 'PREFIX=dist');
    expect(readFileSync(join(app, 'Contents/Frameworks/liboutside.dylib'), 'latin1')).toContain('second');
    expectSoundBundle(app);
  });

  test("a file of the user's own rule can be merged", () => {
    make('build/macos-universal/merged/own/rule.o');
    expectUniversal(join(cwd, 'build/macos-universal/merged/own/rule.o'));
  });

  test('CC outside a slice is an error, not one slice or the host', () => {
    expect(() => make('wrong.o')).toThrow(/wrong\.o: CC differs between slices/);
  });

  test('another toolchain recompiles everything, and clean removes only what was built', () => {
    const other = generate('macos-universal', 'clang', ['--min-os=13']);
    expect(compiled(run(MAKE, ['-I', other, '-n'], { cwd }))).toHaveLength(10);
    writeFiles(cwd, { 'build/macos-universal/mine.txt': '' });
    make('clean');
    expect(readdirSync(join(cwd, 'build/macos-universal'))).toEqual(['mine.txt']);
    expect(existsSync(app)).toBe(true);
  });
});

test.each([
  ['$(call xbin_program,a,a.c,missing)', 'xbin_program a: nothing is called "missing"'],
  ['$(call xbin_program,a,a.c)\n$(call xbin_static_library,a,a.c)', 'the name "a" is taken'],
  ['$(call xbin_program,a,a.c,-lm)', 'A flag belongs in NAME_LDLIBS'],
  ['$(call xbin_program,a,)', 'xbin_program a: it has no sources'],
  ['$(call xbin_program,a b,a.c)', '"a b" is not a name'],
  ['$(call xbin_program,a,a.rs)', 'there is no rule to compile a.rs'],
  ['$(call xbin_plugin,a,a.c)\n$(call xbin_program,b,b.c,a)', 'xbin_program b: a is no library'],
  ['$(call xbin_third_party,a,a)\n$(call xbin_bundle,a)', 'xbin_bundle: a is a third party'],
  ['FLAGS := $(shell $(PKG_CONFIG) --libs z)', 'PKG_CONFIG differs between slices'],
])('%j is refused', (lines, message) => {
  const cwd = writeFiles(scratch(), { Makefile: `include xbin.mk\n${lines}\n` });
  expect(attempt(MAKE, ['-I', toolchain], { cwd }).stderr).toContain(message);
});

test.each([
  ['XBIN_TARGET=macos-universl', 'Did you mean macos-universal?'],
  ['XBIN_BUILD=my build', 'XBIN_BUILD is "my build"'],
  ['XBIN_BUILD=.', 'XBIN_BUILD is "."'],
])('%s is refused', (variable, message) => {
  const cwd = writeFiles(scratch(), { Makefile: 'include xbin.mk\n' });
  const { status, stderr } = attempt(MAKE, ['-I', PLUGIN, variable], { cwd });
  expect(status).toBe(2);
  expect(stderr).toContain(message);
});

test("an XBIN_TARGET that is not the toolchain's is refused, unless it is only the Makefile's default", () => {
  const cwd = writeFiles(scratch(), { Makefile: 'XBIN_TARGET ?= linux-i686\ninclude xbin.mk\n' });
  const make = (...args) => attempt(MAKE, ['-I', toolchain, ...args], { cwd });
  expect(make('XBIN_TARGET=linux-aarch64').stderr).toContain('this toolchain is for macos-universal');
  expect([make('XBIN_TARGET=macos-universal').status, make().status]).toEqual([0, 0]);
});
