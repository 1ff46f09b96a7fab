import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { expectSoundBundle } from '../../support/apple-checks.js';
import { expectUniversal, withXbinOnPath } from '../../support/examples.js';
import { replaceText, scratch, snapshot, writeFiles } from '../../support/files.js';
import { attempt, run } from '../../support/run.js';
import { generate } from '../../toolchain/support.js';

const MESON = process.env.XBIN_TEST_MESON ?? 'meson';

function project(files, ...flags) {
  const cwd = writeFiles(scratch('meson slices'), files);
  const crossFile = `--cross-file=${join(generate('macos-universal', 'clang'), 'meson.ini')}`;
  run(MESON, ['setup', 'build', crossFile, ...flags, `--prefix=${join(cwd, 'dist')}`], { cwd });
  const install = (...args) => {
    const { status, stdout, stderr } = attempt(MESON, ['install', '-C', 'build', ...args], { cwd });
    return {
      status,
      output: stdout + stderr,
      log: readFileSync(join(cwd, 'build/meson-logs/install-log.txt'), 'utf8'),
    };
  };
  return { cwd, install };
}

describe('an app and a plug-in', () => {
  const main = (text) => `int dsp(void);\nconst char *text = "${text}";\nint main(void) { return dsp(); }\n`;
  let cwd = '';
  let install = () => ({});
  let first = {};

  beforeAll(() => {
    ({ cwd, install } = project({
      'meson.build': `project('test', 'c')
        cpu = host_machine.cpu_family()
        warning('in both')
        if cpu == 'x86_64'
          warning('on Intel')
        endif
        dsp = shared_library('dsp', 'dsp.c')
        tool = executable('tool', 'main.c', link_with: dsp, install: true, install_dir: 'Tool.app/Contents/MacOS')
        custom_target(input: tool, output: 'copy', command: ['cp', '@INPUT@', '@OUTPUT@'], install: true, install_dir: 'bin')
        shared_module('Echo', 'echo.c', name_prefix: '', link_with: dsp, install: true, install_dir: 'Echo.vst3/Contents/MacOS')
        configure_file(output: 'cpu.txt', configuration: {'CPU': cpu}, install_dir: 'share')
        xbin = find_program('xbin')
        meson.add_install_script(xbin, 'meson-install', 'Tool.app', '--identifier=org.example.tool', '--prefer=x86_64')
        meson.add_install_script(xbin, 'meson-install', 'Echo.vst3', '--identifier=org.example.echo', '--data=dsp.c')
        run_target('package', command: [xbin, 'meson-package', 'tool.zip', '--path=Tool.app'])`,
      'dsp.c': 'int dsp(void) { return 0; }\n',
      'echo.c': 'int dsp(void);\nint process(void) { return dsp(); }\n',
      'main.c': main('first text'),
    }));
    first = install();
  });

  test('are self-contained, as is a second copy, and each gets its line', () => {
    expect(first.status, first.output).toBe(0);
    for (const name of ['Tool.app', 'Echo.vst3']) expectSoundBundle(join(cwd, 'dist', name));
    expectUniversal(join(cwd, 'dist/Echo.vst3/Contents/Frameworks/libdsp.dylib'), join(cwd, 'dist/lib/libdsp.dylib'));
    expect(existsSync(join(cwd, 'dist/Echo.vst3/Contents/Resources/dsp.c'))).toBe(true);
    expect(first.log.match(/[\w.]+(?=: arm64 \+ x86_64, macOS 11\.0 or later, 1 library copied)/g)).toEqual([
      'Tool.app',
      'Echo.vst3',
      'copy',
    ]);
  });

  test("a conflict takes the preferred side, and another slice's warnings are labelled", () => {
    expect(readFileSync(join(cwd, 'dist/share/cpu.txt'), 'utf8')).toContain('x86_64');
    expect(first.log.match(/warning: .*/g)).toEqual([
      expect.stringMatching(/^warning: x86_64: .*in both$/),
      expect.stringMatching(/^warning: x86_64: .*on Intel$/),
    ]);
  });

  test('a failure leaves the last install', () => {
    const before = snapshot(join(cwd, 'dist'));
    writeFiles(cwd, { 'main.c': `#ifdef __x86_64__\n#error no Intel\n#endif\n${main('second text')}` });
    expect(install()).toMatchObject({ status: 1, output: expect.stringMatching(/no Intel.*last install is back/s) });
    expect(snapshot(join(cwd, 'dist'))).toEqual(before);
    rmSync(join(cwd, 'dist'), { recursive: true });
    expect(install().status).toBe(1);
    expect(existsSync(join(cwd, 'dist/Tool.app/Contents/MacOS/tool'))).toBe(false);
  });

  test('--no-rebuild does not join old code with new', () => {
    writeFiles(cwd, { 'main.c': main('third text') });
    expect(install('--no-rebuild').status).toBe(0);
    const program = readFileSync(join(cwd, 'dist/Tool.app/Contents/MacOS/tool'), 'latin1');
    expect(program.match(/\w+ text/g)).toEqual(['third text', 'third text']);
  });

  test('packing a debug build gets a warning, and clean reaches the other slice', () => {
    const { status, stdout, stderr } = attempt('ninja', ['-C', 'build', 'package'], { cwd });
    expect([status, stdout + stderr]).toEqual([0, expect.stringContaining('debug build, without optimisation')]);
    const other = join(cwd, 'build/xbin/slices/x86_64/tool');
    expect(existsSync(other)).toBe(true);
    run('ninja', ['-C', 'build', 'clean'], { cwd });
    expect(existsSync(other)).toBe(false);
  });
});

test('a header that the slices write differently stops the install until it lies in their folders', () => {
  const { cwd, install } = project({
    'meson.build': `project('test', 'c')
      folder = meson.current_source_dir()
      run_command('sh', '-c', 'echo "// $0" >"$1/config.h"', host_machine.cpu_family(), folder, check: true)
      executable('tool', 'main.c', install: true)
      meson.add_install_script(find_program('xbin'), 'meson-install')`,
    'main.c': '#include "config.h"\nint main(void) { return 0; }\n',
  });
  for (let round = 0; round < 2; round++)
    expect(install()).toMatchObject({ status: 1, output: expect.stringContaining('config.h: arm64 and x86_64 write') });
  rmSync(join(cwd, 'config.h'));
  replaceText(join(cwd, 'meson.build'), 'current_source_dir', 'current_build_dir');
  expect(install().status).toBe(0);
  expectUniversal(join(cwd, 'dist/bin/tool'));
});

test('the line for a bundle is in the log, and two values for one variable are refused', () => {
  const cwd = writeFiles(scratch(), {
    'meson_options.txt': "option('value', type: 'string', value: '1')",
    'meson.build': `project('test', 'c')
      foreach name, value : {'a': '1', 'b': get_option('value')}
        executable(name, 'main.c', install: true)
        meson.add_install_script(find_program('xbin'), 'meson-install', 'bin' / name, '--env', 'A=' + value)
      endforeach`,
    'main.c': 'int main(void) { return 0; }\n',
  });
  const options = { cwd, env: withXbinOnPath() };
  const install = () => run('sh', ['-c', '"$0" install -C build 2>&1 | cat', MESON], options);
  run(MESON, ['setup', 'build', `--prefix=${join(cwd, 'dist')}`], options);
  install();
  const log = readFileSync(join(cwd, 'build/meson-logs/install-log.txt'), 'utf8');
  expect(log.match(/(?<=dist\/)bin\/\w(?=: \w+, glibc)/g)).toEqual(['bin/a', 'bin/b']);
  run(MESON, ['configure', 'build', '-Dvalue=2'], options);
  expect(install()).toMatch(/bin\/a has --env A=1 and .*bin\/b has --env A=2/);
});

test('each slice finds the packages that a cross file names for it', () => {
  const pc = (version) => `Name: a\nDescription: a\nVersion: ${version}\n`;
  const deps = writeFiles(scratch('deps'), { 'arm64-osx/a.pc': pc(1), 'x64-osx/a.pc': pc(2), 'named/b.pc': pc(3) });
  const { cwd, install } = project(
    {
      'deps.ini': `[built-in options]\npkg_config_path = '${deps}' / (xbin_vcpkg_arch + '-osx')
[properties]\npkg_config_libdir = '${deps}/named'\n`,
      'meson.build': `project('test')
        name = '-'.join([host_machine.cpu_family(), dependency('a').version(), dependency('b').version()])
        configure_file(output: name, configuration: {}, install_dir: 'share')
        meson.add_install_script(find_program('xbin'), 'meson-install', 'share', '--prefer=arm46')`,
    },
    '--cross-file=deps.ini',
  );
  expect(install().output).toContain('There is no slice for --prefer arm46. Give arm64 or x86_64.');
  expect(existsSync(join(cwd, 'build/aarch64-1-3'))).toBe(true);
  expect(existsSync(join(cwd, 'build/xbin/slices/x86_64/x86_64-2-3'))).toBe(true);
});
