import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { example, moveAway, VIEWER_OUTPUT } from '../../support/examples.js';
import { scratch, writeFiles } from '../../support/files.js';
import { run } from '../../support/run.js';
import { llvm } from '../../support/tools.js';
import { wine, wineEnv } from '../../support/wine.js';
import { generate, generateWith } from '../../toolchain/support.js';
import { msvcSdk } from '../../toolchain/sysroots.js';

const MESON = process.env.XBIN_TEST_MESON ?? 'meson';
const MAKE = process.env.XBIN_TEST_MAKE ?? 'make';

/** Each builds the project in `cwd`, runs its tests if it can have any, and installs it to `dist`. */
const SYSTEMS = {
  CMake(toolchain, options) {
    run('cmake', ['-G', 'Ninja', '-B', 'build', '--toolchain', join(toolchain, 'toolchain.cmake')], options);
    run('cmake', ['--build', 'build'], options);
    run('cmake', ['--install', 'build', '--prefix', 'dist'], options);
  },
  Meson(toolchain, options) {
    const prefix = `--prefix=${join(options.cwd, 'dist')}`;
    run(MESON, ['setup', 'build', `--cross-file=${join(toolchain, 'meson.ini')}`, prefix], options);
    expect(run(MESON, ['test', '-C', 'build'], options)).toMatch(/^Ok: +1\b/m);
    run(MESON, ['install', '-C', 'build'], options);
  },
  Make(toolchain, options) {
    run(MAKE, ['-I', toolchain, '-j4', 'install', 'PREFIX=dist'], options);
  },
};

describe.each([
  {
    target: 'linux-aarch64',
    env: () => ({}),
    // A root with the C library and nothing else of the compiler's.
    start: (program) => run('qemu-aarch64', ['-L', glibcAlone(), program]),
  },
  { target: 'windows-x86_64-gnu', env: wineEnv, start: (program) => wine(`${program}.exe`).stdout },
])('for $target', ({ target, env, start }) => {
  const built = (name, system) => {
    const cwd = example(name);
    SYSTEMS[system](generate(target, 'gcc'), { cwd, env: env() });
    return moveAway(join(cwd, 'dist'), cwd);
  };

  test.each(Object.keys(SYSTEMS))('%s gives a C++ program that runs after a move', (system) => {
    expect(start(join(built('portable', system), 'bin/counter'))).toBe(
      '25 primes up to 100\ncaught: the limit is negative\n',
    );
  });

  test('Make gives a program that loads its plugin after a move', () => {
    expect(start(join(built('make', 'Make'), 'bin/viewer'))).toMatch(VIEWER_OUTPUT);
  });
});

describe.each([
  ['gnu', () => generate('windows-x86_64-gnu', 'gcc')],
  ['msvc', () => generateWith('windows-x86_64-msvc', ['--sysroot', msvcSdk('xwin')])],
])('a Windows program for the %s ABI', (_abi, toolchain) => {
  test.each(['Meson', 'Make'])('has its DLL, static library and resource with %s', (system) => {
    const cwd = writeFiles(join(scratch(), 'my project'), {
      'meson.build': `project('app', 'c')
        libraries = [shared_library('work', 'work.c'), static_library('base', 'base.c')]
        resource = import('windows').compile_resources('app.rc')
        test('app', executable('app', 'main.c', resource, link_with: libraries, install: true))
        meson.add_install_script(find_program('xbin'), 'meson-install')`,
      Makefile: `include xbin.mk
        app_LDLIBS = $(if $(findstring msvc,$(XBIN_TRIPLE)),user32.lib)
        $(call xbin_shared_library,work,work.c)
        $(call xbin_static_library,base,base.c)
        $(call xbin_program,app,main.c app.rc,work base)
        $(call xbin_bundle,app)\n`,
      'work.c': '__declspec(dllexport) int work(void) { return 2; }\n',
      'base.c': 'int base(void) { return 5; }\n',
      'app.rc': '#include <windows.h>\nSTRINGTABLE { 7, "resource" }\n',
      'main.c': `#include <stdio.h>\n#include <windows.h>\nint work(void), base(void);
        int main(void) { char text[20]; LoadStringA(0, work() + base(), text, 20); return puts(text) < 0; }\n`,
    });
    const folder = toolchain();
    // Meson 1.0 wants lld-link on PATH.
    SYSTEMS[system](folder, { cwd, env: { ...wineEnv(), PATH: `${process.env.PATH}:${join(folder, 'bin')}` } });
    expect(wine(join(moveAway(join(cwd, 'dist'), cwd), 'bin/app.exe'))).toEqual({ status: 0, stdout: 'resource\n' });
  });
});

describe('libraries that use others', () => {
  const project = () =>
    writeFiles(join(scratch(), 'my project'), {
      'meson.build': `project('app', 'c')
        assert(meson.get_compiler('c').has_function('puts'))
        deep = shared_library('deep', link_whole: static_library('base', 'base.c'), version: '1.2.3')
        executable('app', 'main.c', link_with: shared_library('work', 'work.c', link_with: deep))`,
      Makefile: `include xbin.mk
        $(call xbin_shared_library,deep,base.c)
        $(call xbin_shared_library,work,work.c,deep)
        $(call xbin_program,app,main.c,work)\n`,
      'base.c': 'int base(void) { return 5; }\n',
      'work.c': 'int base(void);\nint work(void) { return base(); }\n',
      'main.c': '#include <stdio.h>\nint work(void);\nint main(void) { printf("%d", work()); }\n',
    });

  test('become part of a --static program, also after a change', () => {
    const cwd = project();
    const toolchain = generate('linux-x86_64-musl', 'gcc', ['--static']);
    run(MESON, ['setup', 'meson', `--cross-file=${join(toolchain, 'meson.ini')}`], { cwd });
    for (const value of ['5', '6']) {
      writeFiles(cwd, { 'base.c': `int base(void) { return ${value}; }\n` });
      run('ninja', ['-C', 'meson'], { cwd });
      run(MAKE, ['-I', toolchain, 'XBIN_BUILD=make'], { cwd });
      for (const program of [join(cwd, 'meson/app'), join(cwd, 'make/merged/app')]) {
        expect(run(program)).toBe(value);
        expect(run(llvm('llvm-readelf'), ['-ld', program])).not.toMatch(/INTERP|NEEDED/);
      }
    }
  });

  test.each([
    ['macos-arm64', 'libdeep.1.dylib'],
    ['linux-x86_64', 'libdeep.so.1'],
  ])('link whole archives with zig for %s', (target, library) => {
    const cwd = project();
    run(MESON, ['setup', 'build', `--cross-file=${join(generate(target, 'zig'), 'meson.ini')}`], { cwd });
    run('ninja', ['-C', 'build'], { cwd });
    expect(run(llvm('llvm-nm'), [join('build', library)], { cwd })).toMatch(/ T _?base$/m);
  });
});

function glibcAlone() {
  const root = scratch('root');
  for (const name of ['ld-linux-aarch64.so.1', 'libc.so.6', 'libm.so.6']) {
    cpSync(join('/usr/aarch64-linux-gnu/lib', name), join(root, 'lib', name), { dereference: true });
  }
  return root;
}

test.each([
  { target: 'linux-x86_64-musl', compiler: 'gcc', flags: ['--static'], says: /default_library = 'static'/, runs: true },
  { target: 'windows-x86_64-gnu', compiler: 'gcc', says: /^windres = .*system = 'windows'/ms, runs: true },
  { target: 'macos-arm64', compiler: 'clang', says: /system = 'darwin'.*cpu_family = 'aarch64'/s, runs: false },
])('the cross file of $target names a runner only if there is one', ({ target, compiler, flags, says, runs }) => {
  const text = readFileSync(join(generate(target, compiler, flags), 'meson.ini'), 'utf8');
  expect(text).toMatch(says);
  expect(text).toMatch(/^needs_exe_wrapper = true$/m);
  expect(text.match(/^exe_wrapper.*/gm) ?? []).toEqual(runs ? [expect.stringMatching(/-run'\]$/)] : []);
});
