import { readFileSync, truncateSync } from 'node:fs';
import { expect, test } from 'vitest';
import { fixup, merge, verify } from '../../../src/index.js';
import { executable, plugin, UNIVERSAL } from '../../support/apple.js';
import { program, sharedLibrary } from '../../support/elf.js';
import { writeFiles } from '../../support/files.js';
import { run, xbin } from '../../support/run.js';
import { llvm } from '../../support/tools.js';
import { build, defining, folder } from '../symbols/support.js';

function archive(at, path, target) {
  const object = build([llvm('clang'), `--target=${target}`], at('objects/one.o'), defining('one'), '-c');
  writeFiles(at(path.replace(/lib\/[^/]+$/, '')), { 'include/one.h': '', 'lib/pkgconfig/one.pc': '' });
  run(llvm('llvm-ar'), ['rcs', at(path), object]);
  return at(path);
}

test.each([
  ['arm64-apple-macos11', 'arm64', 'x86_64'],
  ['aarch64-linux-gnu', 'aarch64', 'x86_64'],
  ['x86_64-w64-mingw32', 'x86_64', 'aarch64'],
])('a prefix with only a static library for %s verifies, for its own architecture', async (target, own, other) => {
  const at = folder();
  const library = archive(at, 'prefix/lib/libone.a', target);
  for (const path of [at('prefix'), library])
    expect(await verify(path, { arch: [own] })).toMatchObject({ ok: true, binaries: 1, archs: [own] });
  expect((await verify(at('prefix'), { arch: [own, other] })).faults).toMatchObject([
    { kind: 'slice', subject: 'lib/libone.a', cause: `it has no ${other} slice` },
  ]);
  truncateSync(library, 70);
  expect(await verify(at('prefix')).catch((error) => ({ ok: !/cut short/.test(error.message) }))).toMatchObject({
    ok: false,
  });
});

test('--arch holds for the static libraries of a prefix that has programs too', async () => {
  const at = folder();
  const slices = UNIVERSAL.map((arch) => archive(at, `${arch}/lib/libone.a`, `${arch}-apple-macos11`));
  await fixup(executable(at('arm64/bin/tool'), { archs: UNIVERSAL }));
  expect((await verify(at('arm64'), { arch: UNIVERSAL })).faults).toMatchObject([{ subject: 'lib/libone.a' }]);
  await merge(slices, at('fat.a'));
  writeFiles(at('arm64'), { 'lib/libone.a': readFileSync(at('fat.a')) });
  expect((await verify(at('arm64'), { arch: UNIVERSAL })).faults).toEqual([]);
});

test.each([
  ['linux-arm64', ['aarch64-linux-gnu-gcc']],
  ['linuxmusl-x64', ['musl-gcc']],
])('an add-on for %s is left alone, and is no fault', async (name, cc) => {
  const at = folder();
  program(at('stage/bin/app'));
  const needs = [sharedLibrary(at('elsewhere/libdep.so'), { cc })];
  const flags = ['-Wl,--no-as-needed'];
  const addon = sharedLibrary(at(`stage/prebuilds/${name}/addon.node`), {
    cc,
    needs,
    flags,
    soname: false,
    runpath: '/build',
  });
  const before = readFileSync(addon);
  const { changed, warnings } = await fixup(at('stage'));
  expect({ changed, warnings }).toEqual({
    changed: [],
    warnings: [expect.stringMatching(/no program .* left without libdep\.so/)],
  });
  expect(readFileSync(addon).equals(before)).toBe(true);
  expect(await verify(at('stage'), { arch: ['x86_64'] })).toMatchObject({ faults: [], systemLibraries: [] });
});

test('--arch takes an add-on in one file for each processor, but not a plugin that was built for the wrong one', async () => {
  const at = folder();
  executable(at('stage/bin/app'), { archs: UNIVERSAL });
  plugin(at('stage/prebuilds/darwin-x64/addon.node'), { archs: ['x86_64'] });
  plugin(at('stage/prebuilds/darwin-arm64/addon.node'));
  plugin(at('stage/lib/filter.so'));
  await fixup(at('stage'));
  expect((await verify(at('stage'), { arch: UNIVERSAL })).faults).toMatchObject([
    { kind: 'slice', subject: 'lib/filter.so' },
  ]);
});

test("verify ends with what the user's system must supply", async () => {
  const at = folder();
  const flags = ['-Wl,--no-as-needed', '-l:libX11.so.6', '-lm'];
  program(at('stage/bin/app'), { needs: [sharedLibrary(at('libvendor.so'))], flags });
  const args = ['verify', at('stage'), '--exclude', 'libvendor*'];
  expect(xbin(args)).toMatch(/It needs glibc .*\nThe user's system must supply libvendor\.so, libX11\.so\.6\n$/);
  expect(JSON.parse(xbin([...args, '--json'])).systemLibraries).toEqual([
    { name: 'libvendor.so', reason: 'left to the system by --exclude', neededBy: ['bin/app'] },
    { name: 'libX11.so.6', reason: expect.stringContaining('graphics driver'), neededBy: ['bin/app'] },
  ]);
  expect(xbin(['verify', program(at('musl/app'), { cc: ['musl-gcc'] })])).toContain('must supply musl');
});
