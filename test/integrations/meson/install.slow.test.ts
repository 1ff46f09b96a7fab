import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { dylib, loadCommands } from '../../support/apple.js';
import { oracle } from '../../support/apple-checks.js';
import {
  example,
  expectUniversal,
  expectViewerApp,
  moveAway,
  VIEWER_OUTPUT,
  withXbinOnPath,
} from '../../support/examples.js';
import { scratch, snapshot, writeFiles } from '../../support/files.js';
import { attempt, attemptXbin, run } from '../../support/run.js';
import { llvm } from '../../support/tools.js';
import { generate } from '../../toolchain/support.js';

// To try another release: XBIN_TEST_MESON=path/to/meson.py
const MESON = process.env.XBIN_TEST_MESON ?? 'meson';
const crossFile = (compiler) => `--cross-file=${join(generate('macos-universal', compiler), 'meson.ini')}`;

test('the example is a universal app, with zig', () => {
  const cwd = example('meson');
  run(MESON, ['setup', 'my build', crossFile('zig'), `--prefix=${join(cwd, 'dist')}`], { cwd });
  run(MESON, ['compile', '-C', 'my build'], { cwd });
  run(MESON, ['install', '-C', 'my build'], { cwd });
  expectViewerApp(join(moveAway(join(cwd, 'dist'), cwd), 'Viewer.app'), 'libcanvas.1.dylib');
});

test('with no cross file, the example runs after a move', () => {
  const cwd = example('meson');
  run(MESON, ['setup', 'build', '--prefix=/opt/viewer'], { cwd, env: withXbinOnPath() });
  run(MESON, ['install', '-C', 'build', '--destdir', 'stage'], { cwd });
  expect(run(join(moveAway(join(cwd, 'build/stage/opt/viewer'), cwd), 'bin/viewer'))).toMatch(VIEWER_OUTPUT);
});

describe('a universal prefix', () => {
  const TEXT = 'a "b" = $c; #d é';
  const home = scratch('meson');
  const build = join(home, "it's built");
  const prefix = join(home, 'prefix');
  const install = (...args) => attempt(MESON, ['install', '-C', build, ...args]);
  const installTo = (...args) => {
    const destdir = scratch('destdir');
    const { status, stdout, stderr } = install(`--destdir=${destdir}`, ...args);
    expect(status, stdout + stderr).toBe(0);
    return join(destdir, prefix);
  };
  const noted = (folder, cpu) => readFileSync(join(folder, `share/note-${cpu}.txt`), 'utf8');
  let installed = '';

  beforeAll(() => {
    for (const arch of ['arm64', 'x86_64']) {
      const source = 'int outside(void) { return 1; }';
      dylib(join(home, arch, 'liboutside.dylib'), { archs: [arch], id: '@rpath/liboutside.dylib', source });
    }
    const source = writeFiles(join(home, 'my source'), {
      'meson_options.txt': `option('text', type: 'string')\noption('outside', type: 'string')\noption('fault', type: 'string')`,
      'meson.build': `project('test', 'c', version: '1')
        cc = meson.get_compiler('c')
        cpu = host_machine.cpu_family()
        fault = get_option('fault')
        assert(fault != 'configure' or cpu == 'aarch64', 'no Intel here')
        outside = cc.find_library('outside', dirs: get_option('outside'))
        core = both_libraries('core', 'core.c', version: '2.1.0', dependencies: outside, install: true)
        executable('one', 'main.c', link_with: core, install: true, install_rpath: '@loader_path/../plugins')
        executable('two', 'main.c', link_with: core, install: true)
        executable('plain', 'main.c', link_with: core, install: true, install_dir: 'libexec/tools')
        configure_file(output: 'sizes.h', configuration: {'SIZE': cc.sizeof('long double')}, install_dir: 'include')
        configure_file(input: 'note.in', output: fault == 'conflict' ? 'note.txt' : 'note-' + cpu + '.txt', install_dir: 'share',
          configuration: {'TEXT': get_option('text'), 'TYPE': get_option('buildtype'), 'CPU': cpu})
        xbin = find_program('xbin')
        meson.add_install_script(xbin, 'meson-install', 'bin/one', install_tag: 'runtime')
        meson.add_install_script(xbin, 'meson-install', 'bin/two')`,
      'note.in': '@CPU@ @TYPE@ @TEXT@',
      'core.c':
        'int outside(void);\nstatic int local(void) { return FROM_ENVIRONMENT; }\nint core(void) { return outside() + local(); }\n',
      'main.c': 'int core(void);\nint main(void) { return core(); }\n',
    });
    const layer = join(
      writeFiles(home, { 'é layer.ini': `[project options]\noutside = '${home}' / xbin_arch\n` }),
      'é layer.ini',
    );
    const args = [crossFile('clang'), `--cross-file=${layer}`, `--prefix=${prefix}`, `-Dtext=${TEXT}`];
    run(MESON, ['setup', build, source, ...args], { env: { CFLAGS: '-DFROM_ENVIRONMENT=1' } });
    installed = installTo();
  });

  test('has every slice of every binary, each with its own outside library', () => {
    const binaries = [
      'bin/one',
      'bin/two',
      'libexec/tools/plain',
      'lib/libcore.2.dylib',
      'lib/libcore.a',
      'lib/liboutside.dylib',
    ];
    expectUniversal(...binaries.map((file) => join(installed, file)));
    expect(oracle(installed).faults.filter((fault) => !fault.includes('/tools/plain: rpath'))).toEqual([]);
    expect(existsSync(prefix)).toBe(false);
  });

  test('a program outside every bundle still finds the libraries of the prefix', () => {
    for (const arch of ['arm64', 'x86_64']) {
      const { needs, rpaths } = loadCommands(join(installed, 'libexec/tools/plain'), arch);
      expect(needs).toContain('@rpath/libcore.2.dylib');
      expect(rpaths).toContain('@loader_path/../../lib');
    }
  });

  test("each slice is configured on its own, with the user's options", () => {
    for (const cpu of ['aarch64', 'x86_64']) expect(noted(installed, cpu)).toBe(`${cpu} debug ${TEXT}`);
    const size = (arch) =>
      run(llvm('clang'), [`--target=${arch}-apple-macos11`, '-E', '-dM', join(installed, 'include/sizes.h')]).match(
        /#define SIZE (\d+)/,
      )[1];
    expect([size('arm64'), size('x86_64')]).toEqual(['8', '16']);
  });

  test('a second install builds nothing and gives the same files, and uninstall removes them all', () => {
    const objects = () => snapshot(join(build, 'xbin/slices/x86_64/one.p'), { times: true });
    const before = objects();
    for (const flags of [[], ['--only-changed']]) {
      expect(install(...flags).status).toBe(0);
      expect(snapshot(prefix)).toEqual(snapshot(installed));
    }
    expect(objects()).toEqual(before);
    run('ninja', ['-C', build, 'uninstall']);
    expect(Object.values(snapshot(prefix)).filter((entry) => entry !== 'folder')).toEqual([]);
  });

  test('--tags and --strip reach every slice', () => {
    const runtime = installTo('--tags=runtime', '--strip');
    expect(readdirSync(runtime)).not.toContain('include');
    expect(existsSync(join(runtime, 'lib/libcore.a'))).toBe(false);
    expectUniversal(join(runtime, 'bin/one'));
    const locals = (folder) =>
      run(llvm('llvm-nm'), ['--arch=all', join(folder, 'lib/libcore.2.dylib')]).match(/_local/g) ?? [];
    expect([locals(installed).length, locals(runtime).length]).toEqual([2, 0]);
  });

  test('meson configure reaches every slice', () => {
    run(MESON, ['configure', build, '-Dtext=later', '--buildtype=release']);
    expect(noted(installTo(), 'x86_64')).toBe('x86_64 release later');
  });

  test.each([
    ['configure', /the x86_64 slice failed to configure.*no Intel here/s],
    ['conflict', /share\/note\.txt.*host_machine\.cpu_family\(\)/s],
  ])('a fault in the %s fails the install and is named', (fault, message) => {
    run(MESON, ['configure', build, `-Dfault=${fault}`]);
    const { status, stdout, stderr } = install(`--destdir=${scratch()}`);
    expect(status).not.toBe(0);
    expect(stdout + stderr).toMatch(message);
    expect(stdout + stderr).not.toContain('xbin/stage-');
  });
});

test('outside Meson, the command says how to call it', () => {
  const { status, stderr } = attemptXbin(['meson-install']);
  expect(status).toBe(2);
  expect(stderr).toContain("meson.add_install_script(find_program('xbin'), 'meson-install')");
});

test.each([
  ['bin/other', 'Give the target `install: true`'],
  ['tool', 'Did you mean bin/tool?'],
])('%s is not installed, and the error says what to do', (path, remedy) => {
  const cwd = writeFiles(scratch(), {
    tool: '',
    'meson.build': `project('test')
      install_data('tool', install_dir: 'bin')
      meson.add_install_script(find_program('xbin'), 'meson-install', '${path}')`,
  });
  run(MESON, ['setup', 'build'], { cwd, env: withXbinOnPath() });
  const { status, stdout, stderr } = attempt(MESON, ['install', '-C', 'build', '--destdir=stage'], { cwd });
  const message = `meson-install ${path}: the project installs no such file. ${remedy}`;
  expect([status, stdout + stderr]).toEqual([1, expect.stringContaining(message)]);
  expect(stdout + stderr).not.toContain('xbin/stage-');
});
