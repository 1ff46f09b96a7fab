import { readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parseTarget, TARGET_NAMES } from '../../../src/toolchain/targets/target.js';
import { scratch, writeFiles } from '../../support/files.js';
import { attemptXbin, run, xbin } from '../../support/run.js';
import { generateWith, scripts, ZIG } from '../support.js';
import { appleSdk, muslSysroot } from '../sysroots.js';

const DEBIAN_ARM = '/usr/aarch64-linux-gnu';

test('every name reads as itself, and so does the triple of each slice outside iOS', () => {
  expect(TARGET_NAMES.map((name) => parseTarget(name.toUpperCase()).name)).toEqual(TARGET_NAMES);
  const slices = TARGET_NAMES.flatMap((name) => parseTarget(name).slices).filter(({ os }) => os !== 'ios');
  expect(slices.map(({ triple }) => parseTarget(triple).name)).toEqual(slices.map(({ name }) => name));
});

test.each([
  ['aarch64-pc-freebsd', 'freebsd-aarch64', ''],
  ['amd64-unknown-freebsd13.2', 'freebsd-x86_64', '13.2'],
  ['x86_64-alpine-linux-musl', 'linux-x86_64-musl', ''],
  ['armv7-unknown-linux-gnueabihf', 'linux-armv7', ''],
  ['riscv64gc-unknown-linux-gnu', 'linux-riscv64', ''],
  ['x86_64-linux-gnu.2.17', 'linux-x86_64', '2.17'],
  ['x86_64-redhat-linux', 'linux-x86_64', ''],
  ['linux-arm64-gnu', 'linux-aarch64', ''],
  ['x86_64-pc-windows-gnu', 'windows-x86_64-gnu', ''],
  ['Windows-x64-MSVC', 'windows-x86_64-msvc', ''],
  ['arm64-apple-ios12-simulator', 'ios-simulator-arm64', '14.0'],
  ['aarch64-apple-ios-sim', 'ios-simulator-arm64', '14.0'],
  ['x86_64-apple-ios', 'ios-simulator-x86_64', '13.0'],
  ['armv7s-apple-ios9', 'ios-armv7s', '9.0'],
])('%s is %s', (text, name, minOs) => {
  expect(parseTarget(text)).toMatchObject({ name, slices: [{ minOs }] });
});

describe('a toolchain that would not work is refused, and nothing is written', () => {
  const refusal = (args, env) => {
    const cwd = scratch();
    const { status, stderr } = attemptXbin(['toolchain', ...args], { cwd, env: { ZIG, ...env } });
    expect(readdirSync(cwd)).toEqual([]);
    return `${status} ${stderr}`;
  };

  test.each([
    [['windows-x86_64'], /^2 .*windows-x86_64-gnu or windows-x86_64-msvc/],
    [['arm-linux-gnueabi'], /^2 .*unknown target/],
    [['linux-aarch64', '--min-os=11'], /^2 .*not a glibc version/],
    [['linux-aarch64-musl', '--min-os=1.2'], /^2 .*Leave it out/],
    [['macos-arm64', '--static'], /^2 .*no static programs/],
    [['windows-x86_64-msvc', '--compiler=zig'], /^2 .*Choose from clang/],
    [['windows-x86_64-msvc'], /^1 .*xwin splat/s],
    [['linux-x86_64', '--sysroot', DEBIAN_ARM], /^1 .*a sysroot for aarch64, not for x86_64/],
    [['linux-aarch64-musl', '--sysroot', DEBIAN_ARM], /^1 .*a sysroot of glibc.*needs one of musl/],
    [['windows-i686-gnu', '--sysroot=/usr/x86_64-w64-mingw32'], /^1 .*a sysroot for x86_64, not for i686/],
    [['freebsd-x86_64', '--sysroot=/etc'], /^1 .*not a sysroot/],
    [['ios-arm64', '--sysroot', appleSdk('a.sdk', 'arm64-ios-simulator')], /^1 .*it serves arm64-ios-simulator/],
    [['linux-aarch64', '--compiler=gcc', '--min-os=2.17'], /^1 .*newer than --min-os 2.17.*--compiler zig/s],
    [['linux-aarch64', '--compiler=zig', '--static'], /^1 .*Use a musl target/s],
    [['ios-arm64', '--compiler=zig'], /^1 .*no iOS headers/s],
    [['linux-aarch64', '--deps=/no/deps'], /^1 .*\/no\/deps: no such folder/],
    [['linux-aarch64', '--launcher=no-such-cache'], /^1 .*no-such-cache is not a program/],
    [['linux-aarch64', '--out=a:b'], /^1 .*contains ":"/],
  ])('%j', (args, message) => {
    expect(refusal(args)).toMatch(message);
  });

  test('a GCC that is missing or too old', () => {
    const args = ['linux-riscv64', '--compiler=gcc'];
    expect(refusal(args, { PATH: '' })).toContain('apt install g++-riscv64-linux-gnu');
    const PATH = scripts({ 'riscv64-unknown-linux-gnu-gcc': 'echo 4.8.5' });
    expect(refusal(args, { PATH })).toContain('is version 4.8.5');
  });
});

test("a copied sysroot's absolute links are reported, and its packages are its own", () => {
  const pc =
    'prefix=/usr\r\nName: z\r\nDescription: z\r\nVersion: 1\r\nLibs: -L${prefix}/lib/z -lz\r\nLibs.private: -lm\r\n';
  const sysroot = writeFiles(muslSysroot(), { 'usr/lib/pkgconfig/z.pc': pc });
  symlinkSync('/lib/libz.so.1', join(sysroot, 'usr/lib/libz.so'));
  const out = scratch();
  const { stderr } = attemptXbin(['toolchain', 'linux-x86_64-musl', '--static', '--sysroot', sysroot, '--out', out]);
  expect(stderr).toContain('libz.so leads out of the sysroot, to /lib/libz.so.1');
  expect(run(join(out, 'bin/x86_64-linux-musl-pkg-config'), ['--libs', 'z']).trim()).toBe(
    `-L${sysroot}/usr/lib/z -lz -lm`,
  );
});

test.each([
  [['linux-aarch64'], 'gcc'],
  [['linux-aarch64', '--min-os=2.17'], 'zig'],
  [['linux-x86_64-musl'], 'zig'],
  [['linux-x86_64-musl', '--static'], 'zig'],
])('%j takes %s: GCC comes first, but has one glibc, and musl-gcc has no C++', (args, name) => {
  const { stdout, stderr } = attemptXbin(['toolchain', ...args, '--json'], { cwd: scratch(), env: { ZIG } });
  expect([JSON.parse(stdout).compiler.name, stderr]).toEqual([name, '']);
});

test("zig answers configure's queries, and compiles for the chosen glibc", () => {
  const cc = join(generateWith('aarch64-linux-gnu.2.17', ['--compiler=zig']), 'bin/aarch64-linux-gnu-cc');
  const cwd = scratch();
  for (const query of ['--print-search-dirs', '-v', '--version']) run(cc, [query], { cwd });
  expect(run(cc, ['-E', '-dM', '-'], { cwd, input: '#include <stdio.h>\n' })).toContain('__GLIBC_MINOR__ 17\n');
});

test('xbin targets tells what builds and what runs', () => {
  const { targets } = JSON.parse(xbin(['targets', '--json'], { env: { ZIG: '/no/zig' } }));
  const byName = Object.fromEntries(targets.map((target) => [target.name, target]));
  expect(Object.keys(byName)).toEqual(TARGET_NAMES);
  expect(byName).toMatchObject({
    'linux-aarch64': { compiler: 'gcc', runner: 'qemu' },
    'windows-x86_64-gnu': { compiler: 'gcc', runner: 'wine' },
    'macos-arm64': { compiler: null, runner: null, cannotRun: { cause: 'only a Mac runs macOS programs' } },
  });
});

test('`xbin targets` says what would make a target work', () => {
  const listing = xbin(['targets'], { env: { ZIG: undefined }, cwd: scratch() });
  expect(listing).toMatch(/^macos-arm64 +- \(needs zig or --sysroot\)/m);
  expect(listing).toMatch(/^ios-arm64 +- \(needs --sysroot\)/m);
});
