import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { beforeAll, describe, expect, test } from 'vitest';
import { findRunner } from '../../../src/toolchain/runners/find-runner.js';
import { parseTarget } from '../../../src/toolchain/targets/target.js';
import { scratch, writeFiles } from '../../support/files.js';
import { attemptXbin, run, XBIN } from '../../support/run.js';
import { scripts, ZIG } from '../support.js';

describe('xbin run', () => {
  const cwd = scratch();
  const start = ['run', '--target=linux-aarch64', '--compiler=gcc'];
  beforeAll(() => {
    writeFiles(cwd, {
      'echo.c': `#include <stdio.h>\n#include <unistd.h>
int main(int count, char **words) {
  if (count == 1) { puts("waiting"); fflush(stdout); pause(); }
  while (*++words) printf("<%s>", *words);
  putchar(getchar());
  return 7;
}\n`,
    });
    run('aarch64-linux-gnu-gcc', ['echo.c', '-o', 'echo'], { cwd });
  });

  test('passes on arguments, input and the exit status', () => {
    const result = attemptXbin([...start, 'echo', '--help', "it's $a", ''], { cwd, input: 'x' });
    expect(result).toEqual({ status: 7, stdout: "<--help><it's $a><>x", stderr: '' });
  });

  test('passes on a signal', async () => {
    const child = spawn(process.execPath, [XBIN, ...start, '--', './echo'], { cwd });
    await once(child.stdout, 'data');
    child.kill('SIGTERM');
    expect((await once(child, 'close'))[0]).toBe(128 + 15);
  });

  test.each([
    ['linux-aarch64', 'absent', {}, 'absent: no such program'],
    ['linux-aarch64', 'echo.c', {}, 'not a binary'],
    ['windows-x86_64-gnu', 'echo', {}, 'not a program for windows-x86_64-gnu (ELF executable for aarch64)'],
    ['linux-aarch64', 'echo', { PATH: '' }, 'apt install qemu-user'],
  ])('%s cannot run %s', (target, program, env, message) => {
    const result = attemptXbin(['run', '--target', target, '--', program], { cwd, env });
    expect(result).toMatchObject({ status: 1, stderr: expect.stringContaining(message) });
  });
});

describe('the runner on other machines', () => {
  const [onMac, inVm] = ['/Library/Apple/usr/libexec/oah/libRosettaRuntime', '/proc/sys/fs/binfmt_misc/rosetta'];

  test.each([
    ['darwin', 'aarch64', [], 'macos-arm64', 'native'],
    ['darwin', 'aarch64', [onMac], 'macos-x86_64', 'rosetta'],
    ['darwin', 'aarch64', [], 'macos-x86_64', 'Run: softwareupdate --install-rosetta'],
    ['darwin', 'x86_64', [], 'macos-arm64', 'Run them on a macos-arm64 machine.'],
    ['linux', 'aarch64', [inVm], 'linux-x86_64-musl', 'rosetta'],
    ['linux', 'aarch64', [inVm, '/lib64/ld-linux-x86-64.so.2'], 'linux-x86_64', 'rosetta'],
    ['linux', 'aarch64', [inVm, '/usr/x86_64-linux-gnu/lib64/ld-linux-x86-64.so.2'], 'linux-x86_64', 'qemu'],
    ['linux', 'aarch64', [], 'linux-x86_64-musl', 'qemu'],
    ['linux', 'x86_64', [], 'linux-armv7', 'Name a --sysroot, or on Debian run: apt install libc6-armhf-cross'],
    ['linux', 'x86_64', [], 'windows-aarch64-gnu', 'Run them on a windows-aarch64-gnu machine.'],
  ])('%s on %s with %j runs %s: %s', (platform, cpuFamily, files, target, expected) => {
    const host = { platform, cpuFamily, has: (path) => files.includes(path), find: (name) => `/bin/${name}` };
    const runner = findRunner(parseTarget(target).slices[0], false, [], host);
    expect(runner.name ?? runner.remedy).toBe(expected);
  });
});

describe('xbin doctor', () => {
  const doctor = (args, env) => {
    const { status, stdout } = attemptXbin(['doctor', '--json', ...args], { env: { ZIG, ...env } });
    return { status, ...JSON.parse(stdout) };
  };

  test('links and runs for a target', () => {
    const { status, trials, tools } = doctor(['linux-aarch64', '--compiler=gcc']);
    expect(status).toBe(0);
    expect(trials.map(({ step, outcome }) => `${step} ${outcome}`).join()).toBe(
      'link C ok,run C ok,link C++ ok,run C++ ok',
    );
    expect(tools).toContainEqual(expect.objectContaining({ name: 'zig', version: '0.16.0' }));
  });

  test("shows the compiler's words when a link fails, and the command for what is missing or old", () => {
    const PATH = scripts({
      cmake: 'echo cmake version 3.16.3',
      'aarch64-linux-gnu-ar': '',
      'aarch64-linux-gnu-gcc':
        'case $1 in -dump* | -print*) exec /usr/bin/aarch64-linux-gnu-gcc "$@" ;; esac; echo no cc1 >&2; exit 1',
    });
    const { status, trials, tools } = doctor(['--target=linux-aarch64', '--compiler=gcc'], { PATH });
    expect([status, trials[0]]).toMatchObject([1, { step: 'link C', outcome: 'failed', detail: 'no cc1' }]);
    expect(tools.slice(0, 2)).toMatchObject([
      { name: 'cmake', version: '3.16.3', problem: 'older than 3.21' },
      { name: 'meson', problem: 'missing', install: 'apt install meson' },
    ]);
  });

  test('on a stand-in for a Mac, reports Rosetta, the wrong Homebrew and an old Xcode', () => {
    const mac = (translated, prefix, xcode) =>
      scripts({
        uname: 'echo Darwin',
        sysctl: `case $2 in hw.optional.arm64) echo 1 ;; sysctl.proc_translated) echo ${translated} ;; esac`,
        brew: `echo ${prefix}`,
        xcodebuild: `echo Xcode ${xcode}`,
      });
    const { warnings, tools } = doctor([], { PATH: mac(1, '/usr/local', '12.1') });
    expect(warnings.join('\n')).toMatch(/under Rosetta.*\n.*\/usr\/local has x86_64.*\nXcode 12.1 cannot/);
    expect(tools[0].install).toBe('brew install cmake');
    expect(doctor([], { PATH: mac(0, '/opt/homebrew', '12.2') }).warnings).toEqual([]);
  });
});
