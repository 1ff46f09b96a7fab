import { cpSync, existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { expectSoundBundle } from '../../support/apple-checks.js';
import { expectUniversal, moveAway } from '../../support/examples.js';
import { scratch, writeFiles } from '../../support/files.js';
import { attempt, run, xbin } from '../../support/run.js';
import { generate, ZIG } from '../../toolchain/support.js';

const MAKE = process.env.XBIN_TEST_MAKE ?? 'make';
const IS_OLD = run(MAKE, ['--version']).includes(' 3.81');
const NATIVE = xbin(['path', 'make']).trim();
const MAIN = 'int main(void) { return 0; }\n';
let universal = '';
beforeAll(() => {
  universal = generate('macos-universal', 'clang');
});

function project(plugin, lines, files = {}) {
  const cwd = writeFiles(scratch('make'), { Makefile: `include xbin.mk\n${lines.join('\n')}\n`, ...files });
  const tryMake = (...args) => attempt(MAKE, ['-I', plugin, '-j4', ...args], { cwd });
  const make = (...args) => {
    const result = tryMake(...args);
    expect(result.status, result.stderr).toBe(0);
    return result;
  };
  return { cwd, make, tryMake };
}

const steps = ({ stdout }) => stdout.match(/(?<=^ {2})[A-Z]+ +.*/gm)?.map((line) => line.replace(/ +/, ' ')) ?? [];

test('a change of flags rebuilds what they reach, wherever they are set, and a question changes nothing', () => {
  const { cwd, make, tryMake } = project(
    NATIVE,
    [
      '$(call xbin_program,tool,main.c)',
      '$(call xbin_bundle,tool)',
      'tool_CPPFLAGS = -DTEXT=\'"$(TEXT)"\'',
      'special: CFLAGS += -DLEVEL=3',
      'special: install',
    ],
    { 'main.c': '#include <stdio.h>\nint main(void) { printf("%d %s", LEVEL, TEXT); return 0; }\n' },
  );
  const output = () => run(join(cwd, 'dist/bin/tool'));
  const first = make('install', 'PREFIX=dist', 'CFLAGS=-DLEVEL=1', 'TEXT=a b');
  expect(steps(first)).toEqual(['CC main.c', 'LINK tool', 'BUNDLE tool']);
  expect(first.stdout).toMatch(
    /dist\/bin\/tool: \w+, glibc [\d.]+ or later, 0 libraries copied, \d+ kB, not signed\n$/,
  );
  expect(tryMake('-q', 'CFLAGS=-DLEVEL=2', 'TEXT=a b').status).toBe(1);
  expect(make('CFLAGS=-DLEVEL=1', 'TEXT=a b').stdout).toContain('Nothing to be done');
  make('install', 'PREFIX=dist', 'CFLAGS=-DLEVEL=1', 'TEXT=a  b');
  expect(output()).toBe('1 a  b');
  const linked = make('CFLAGS=-DLEVEL=1', 'TEXT=a  b', 'LDLIBS=-lm', 'CXXFLAGS=-g');
  expect(steps(linked)).toEqual(['LINK tool', 'BUNDLE tool']);
  expect(make('special', 'PREFIX=dist', 'V=1').stdout).toContain('-DLEVEL=3 -MMD');
  expect(output()).toBe('3 ');
});

test('a header that the slices write differently stops the build until it lies in their folders', () => {
  const { cwd, make, tryMake } = project(
    universal,
    [
      '$(call xbin_program,tool,main.c $(XBIN_BUILD)/%/done.h)',
      IS_OLD
        ? '$(XBIN_BUILD)/%/done.h:'
        : '$(XBIN_BUILD)/%/done.h: $(XBIN_BUILD)/%/configured ; touch $@\n$(XBIN_BUILD)/%/configured:',
      '\tmkdir -p $(@D) && echo "// $*" >$(or $(PLACE),.)/config.h && echo "//" >same.h && echo $* >probe.log && touch $@',
    ],
    { 'main.c': `#include "config.h"\n#include "same.h"\n${MAIN}` },
  );
  for (let round = 0; round < 2; round++) {
    const { status, stderr } = tryMake();
    expect(status).toBe(2);
    expect(stderr).toMatch(/config\.h: \w+ and \w+ write this file differently.\nOne slice.*\$\(XBIN_DIR\)/s);
  }
  rmSync(join(cwd, 'config.h'));
  make('PLACE=$(@D)');
  expectUniversal(join(cwd, 'build/macos-universal/merged/tool'));
});

test("a file of the user's rules is refused if it has another slice's code, or differs with no side preferred", () => {
  const { cwd, make, tryMake } = project(
    universal,
    [
      'define rules',
      '$1/a.o: ; mkdir -p $1 && $$(CC) --target=arm64-apple-macos11 -c a.c -o $$@',
      '$1/a.txt: ; mkdir -p $1 && echo $$(XBIN_ARCH) >$$@',
      'endef',
      '$(call xbin_each_slice,rules)',
    ],
    { 'a.c': MAIN },
  );
  const merged = 'build/macos-universal/merged';
  expect(tryMake(`${merged}/a.o`).stderr).toContain("a.o: it has arm64 code where the x86_64 slice's should be");
  expect(tryMake(`${merged}/a.txt`).stderr).toMatch(/merged\/a\.txt \(arm64\).*XBIN_PREFER/s);
  make(`${merged}/a.txt`, 'XBIN_PREFER=x86_64');
  expect(readFileSync(join(cwd, merged, 'a.txt'), 'utf8')).toBe('x86_64\n');
});

const LIBRARIES = {
  'dsp.c': 'int dsp(void) { return 7; }\n',
  'echo.c': 'int dsp(void);\nint process(void) { return dsp(); }\n',
  'presets/a.txt': 'one',
};

test('a plug-in, a framework and libraries are bundled for macOS, and packing them unoptimised gets a warning', () => {
  const { cwd, make } = project(
    universal,
    [
      'echo_APP = Echo.vst3',
      'echo_APP_FLAGS = --identifier org.example.echo',
      'kit_APP = Kit.framework',
      'kit_DESTINATION = Frameworks',
      'dsp_CFLAGS = -O2',
      '$(call xbin_shared_library,dsp,dsp.c)',
      '$(call xbin_plugin,echo,echo.c,dsp)',
      '$(call xbin_shared_library,kit,echo.c,dsp)',
      '$(call xbin_shared_library,sdk,echo.c,dsp)',
      '$(call xbin_static_library,part,dsp.c)',
      '$(foreach name,echo kit sdk part,$(call xbin_bundle,$(name)))',
      '$(call xbin_package,echo.zip,echo)',
    ],
    LIBRARIES,
  );
  const { stdout, stderr } = make('install', 'package', 'PREFIX=dist');
  expect(stdout).toMatch(/Echo\.vst3: arm64 \+ x86_64, macOS 11\.0 or later, 1 library copied, \d+ kB, signed ad hoc/);
  expect(stderr).toContain('debug build, without optimisation (no -O for echo)');
  const dist = moveAway(join(cwd, 'dist'), cwd);
  const files = ['Echo.vst3/Contents/Frameworks/libdsp.dylib', 'lib/libsdk.dylib', 'lib/libdsp.dylib', 'lib/libpart.a'];
  expectUniversal(...[...files, 'Frameworks/Kit.framework/Kit'].map((file) => join(dist, file)));
  expectSoundBundle(join(dist, 'Echo.vst3'));
  for (const path of ['Frameworks/Kit.framework', 'lib']) xbin(['verify', join(dist, path), '--arch=arm64,x86_64']);
});

test('a module loads after a move, and its bundle follows a change of its data', () => {
  const { cwd, make } = project(
    NATIVE,
    [
      'echo_DESTINATION = lib/python3/site-packages',
      'echo_FIXUP_FLAGS = --data presets=share/echo',
      '$(call xbin_shared_library,dsp,dsp.c)',
      '$(call xbin_plugin,echo,echo.c,dsp)',
      '$(call xbin_bundle,echo)',
    ],
    LIBRARIES,
  );
  make();
  writeFiles(cwd, { 'presets/a.txt': 'two' });
  make('install', 'PREFIX=dist');
  const dist = moveAway(join(cwd, 'dist'), cwd);
  expect(readFileSync(join(dist, 'share/echo/a.txt'), 'utf8')).toBe('two');
  const script = 'import ctypes, sys; print(ctypes.CDLL(sys.argv[1]).process())';
  expect(run('python3', ['-c', script, join(dist, 'lib/python3/site-packages/echo.so')])).toBe('7\n');
});

test('programs in one prefix keep their own data and variables, unless one variable gets two values', () => {
  const { cwd, make, tryMake } = project(
    NATIVE,
    [
      'a_FIXUP_FLAGS = --data main.c --env A=1',
      'b_FIXUP_FLAGS = --data Makefile --env $(or $(NAME),B)=2',
      '$(foreach name,a b,$(call xbin_program,$(name),main.c)$(call xbin_bundle,$(name)))',
    ],
    {
      'main.c':
        '#include <stdio.h>\n#include <stdlib.h>\nint main(int n, char **v) { return puts(getenv(v[1])) < 0; }\n',
    },
  );
  make('install', 'PREFIX=dist');
  expect([run(join(cwd, 'dist/bin/a'), ['A']), run(join(cwd, 'dist/bin/b'), ['B'])]).toEqual(['1\n', '2\n']);
  expect(make('install', 'PREFIX=dist').stdout).not.toContain('Installing');
  expect(tryMake('install', 'PREFIX=dist', 'NAME=A').stderr).toContain('bin/a has --env A=1 and bin/b has --env A=2');
});

test.each([
  [[], true],
  [['install: ; @:'], false],
  [['install: manuals', 'manuals:'], false],
])('with no bundle and the rules %j, install says that it did nothing: %s', (lines, isEmpty) => {
  const { cwd, make } = project(NATIVE, lines);
  expect(make('install', 'PREFIX=dist').stderr.includes('nothing was installed')).toBe(isEmpty);
  expect(existsSync(join(cwd, 'dist'))).toBe(false);
});

test("a rule that runs the target's program, or reads XBIN_ARCH too early, is told so", () => {
  const rules = ['table.c: ; $(CC) main.c -o generate && ./generate >$@', 'other: ; exit 126'];
  const { cwd, tryMake } = project('toolchain', rules, { 'main.c': MAIN });
  xbin(['toolchain', 'macos-arm64', '--compiler', 'zig', '--out', 'toolchain'], { cwd, env: { ZIG } });
  if (!IS_OLD) expect(tryMake('table.c').stderr).toMatch(/\.\/generate is built for macos-arm64.*CC_FOR_BUILD/);
  expect(tryMake('other').stderr).not.toContain('is built for');
  const early = project(universal, ['CFLAGS := -DA=$(XBIN_ARCH) -DB=$(XBIN_ARCH)']);
  expect(early.make().stderr.match(/XBIN_ARCH is empty here/g)).toHaveLength(1);
});

test.each(['', '.ONESHELL:'])('so it is with spaces in the paths of xbin and of the project %s', (mode) => {
  const home = scratch('make');
  const installed = join(home, 'my tools/xbin');
  for (const name of ['package.json', 'dist', 'make', 'shell', 'cmake-modules', 'meson', 'native'])
    cpSync(join(NATIVE, '..', name), join(installed, name), { recursive: true });
  const rules = ['table.c: ; $(CC) main.c -o generate && ./generate >$@', 'wipe:', '\trm -r .xbin', '\t@echo wiped'];
  const Makefile = ['include xbin.mk', mode, ...rules, ''].join('\n');
  const cwd = writeFiles(join(home, 'my project'), { Makefile, 'main.c': MAIN });
  const args = ['-I', join(installed, 'make'), 'XBIN_TARGET=macos-arm64', 'XBIN_TOOLCHAIN_FLAGS=--compiler zig'];
  const make = (goal) => attempt(MAKE, [...args, goal], { cwd, env: { ZIG } });
  expect(make('table.c').stderr).toMatch(IS_OLD ? /generate/ : /\.\/generate is built for macos-arm64/);
  expect(make('wipe')).toMatchObject({ status: 0, stdout: expect.stringContaining('wiped\n') });
});

test('a PKG_CONFIG_PATH that the Makefile names gives each slice its own packages', () => {
  const pc = (version) => `Name: a\nDescription: a\nVersion: ${version}\n`;
  const { make } = project(
    universal,
    ['PKG_CONFIG_PATH = $(XBIN_ARCH:x86_64=x64)-osx', '$(XBIN_BUILD)/%/version: ; @$(PKG_CONFIG) --modversion a'],
    { 'arm64-osx/a.pc': pc(1), 'x64-osx/a.pc': pc(2) },
  );
  const versions = ['arm64', 'x86_64'].map((arch) => make(`build/macos-universal/${arch}/version`).stdout);
  expect(versions).toEqual(['1\n', '2\n']);
});
