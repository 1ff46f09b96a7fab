import { appendFileSync, cpSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { fixup, sign, thin, verify } from '../../../src/index.js';
import { app, dylib, framework, plistOf, plugin, UNIVERSAL } from '../../support/apple.js';
import { oracle } from '../../support/apple-checks.js';
import { replaceText, scratch, snapshot, writeFiles } from '../../support/files.js';

const archs = UNIVERSAL;
let sound = '';

beforeAll(async () => {
  const root = scratch();
  const needs = [dylib(join(root, 'liba.dylib'), { archs }), framework(join(root, 'Kit.framework'), { archs })];
  sound = app(join(root, 'My.app'), { archs, needs });
  writeFiles(sound, { 'Contents/Resources/r.txt': 'r', 'Contents/Resources/de.lproj/s': 's' });
  await fixup(sound, { plugin: [plugin(join(root, 'p.so'), { archs })] });
});

function copy() {
  const path = join(scratch(), 'My.app');
  cpSync(sound, path, { recursive: true, verbatimSymlinks: true });
  return { path, at: (name) => join(path, 'Contents', name) };
}

const library = (at, options) => dylib(at('Frameworks/liba.dylib'), { archs, id: '@rpath/liba.dylib', ...options });

test('a sound app passes, and is only read', async () => {
  const before = snapshot(sound, { times: true });
  expect(await verify(sound, { arch: ['AArch64', 'amd64'], minOs: '11.0' })).toMatchObject({
    ok: true,
    binaries: 4,
    archs: ['arm64', 'x86_64'],
    warnings: [],
  });
  expect(snapshot(sound, { times: true })).toEqual(before);
});

// Each of these is signed again, so that the one fault is all there is.
test.each([
  ['an unresolved link', 'missing', 'not found inside', (at) => rmSync(at('Frameworks/liba.dylib'))],
  [
    'a link to an existing library outside',
    'outside',
    'outside the bundle',
    (at) => library(at, { needs: [dylib(join(scratch(), 'libo'), { archs })] }),
  ],
  [
    'a build folder in an rpath',
    'search-path',
    'rpath /home/me/build',
    (at) => library(at, { rpaths: ['/home/me/build'] }),
  ],
  [
    'a relative rpath that leaves',
    'search-path',
    'points outside',
    (at) => library(at, { rpaths: ['@loader_path/../../../x'] }),
  ],
  [
    'a build folder in an install name',
    'search-path',
    'install name /home/me',
    (at) => library(at, { id: '/home/me/liba.dylib' }),
  ],
  [
    'a duplicate rpath',
    'duplicate',
    'twice',
    (at) => replaceText(library(at, { rpaths: ['@loader_path/x', '@loader_path/y'] }), 'path/y', 'path/x'),
  ],
  [
    'a library without a slice',
    'missing',
    'not found inside',
    (at) => thin(at('Frameworks/liba.dylib'), { arch: ['arm64'] }),
  ],
  ['a plugin without a slice', 'slice', 'no x86_64 slice', (at) => thin(at('PlugIns/p.so'), { arch: ['arm64'] })],
  [
    'a library for a newer system',
    'min-os',
    'needs macos 14.0, and the program promises 11.0',
    (at) => library(at, { minOs: '14.0' }),
  ],
  ['an absolute symlink', 'symlink', 'leaves the bundle', (at) => symlinkSync(at('Info.plist'), at('Resources/link'))],
  [
    'a relative symlink that leaves',
    'symlink',
    'leaves the bundle',
    (at) => symlinkSync('../../..', at('Resources/link')),
  ],
  ['names that differ only in case', 'conflict', 'only in case', (at) => writeFileSync(at('Resources/R.txt'), '')],
])('rejects %s', async (_, kind, cause, damage) => {
  const { path, at } = copy();
  await damage(at);
  await sign(path);
  expect((await verify(path, { arch: archs })).faults).toMatchObject([{ kind, cause: expect.stringContaining(cause) }]);
});

test.each([
  [
    'changed code',
    'signature',
    'changed after it was signed',
    (at) => replaceText(at('Frameworks/liba.dylib'), 'unique_', 'UNIQUE_'),
  ],
  ['a changed Info.plist', 'signature', 'Info.plist was changed', (at) => appendFileSync(at('Info.plist'), '\n')],
  [
    'a changed seal',
    'signature',
    'CodeResources was changed',
    (at) => appendFileSync(at('_CodeSignature/CodeResources'), '\n'),
  ],
  ['a changed resource', 'seal', 'changed after', (at) => appendFileSync(at('Resources/r.txt'), '!')],
  ['an added resource', 'seal', 'added after', (at) => writeFileSync(at('Resources/new'), '')],
  [
    "a framework's changed resource",
    'seal',
    'changed after',
    (at) => appendFileSync(at('Frameworks/Kit.framework/Resources/data.txt'), '!'),
  ],
  [
    'replaced nested code',
    'seal',
    'changed after',
    (at) =>
      sign(library((name) => join(scratch(), name), {})).then(({ path }) => cpSync(path, at('Frameworks/liba.dylib'))),
  ],
])('rejects %s, as the independent checker does, until it is signed again', async (_, kind, cause, damage) => {
  const { path, at } = copy();
  await damage(at);
  expect((await verify(path)).faults).toMatchObject([{ kind, cause: expect.stringContaining(cause) }]);
  expect(oracle(path).faults).not.toEqual([]);
  await sign(path);
  expect((await verify(path)).faults).toEqual([]);
  expect(oracle(path).faults).toEqual([]);
});

test('rejects a removed resource, but not a removed localization or a .DS_Store', async () => {
  const { path, at } = copy();
  rmSync(at('Resources/de.lproj'), { recursive: true });
  writeFileSync(at('Resources/.DS_Store'), '');
  expect((await verify(path)).ok).toBe(true);
  rmSync(at('Resources/r.txt'));
  expect((await verify(path)).faults).toMatchObject([{ kind: 'seal', subject: 'Contents/Resources/r.txt' }]);
});

test('rejects an app that only the linker signed', async () => {
  const { faults } = await verify(app(join(scratch(), 'Bare.app')));
  expect(faults.map(({ cause }) => cause)).toEqual([
    expect.stringContaining('the seal is missing'),
    'its signature does not cover Info.plist',
  ]);
});

test("the minimum OS is the Info.plist's or --min-os, and arm64 starts at 11", async () => {
  const { path, at } = copy();
  library(at, { minOs: '13.0' });
  writeFileSync(at('Info.plist'), plistOf({ CFBundleExecutable: 'My', LSMinimumSystemVersion: '13.0' }));
  await sign(path);
  expect((await verify(path)).faults).toEqual([]);
  expect((await verify(path, { minOs: '12' })).faults).toMatchObject([
    { subject: 'Contents/Frameworks/liba.dylib', archs: ['arm64', 'x86_64'] },
  ]);
  expect(new Set((await verify(sound, { minOs: '10.15' })).faults.flatMap((fault) => fault.archs))).toEqual(
    new Set(['x86_64']),
  );
});

test('says so when a library is loaded lazily', async () => {
  const path = dylib(join(scratch(), 'liblazy.dylib'), { archs: ['x86_64'], id: '@rpath/liblazy.dylib' });
  // No linker here writes the command, so LC_FUNCTION_STARTS, which has the same shape, takes its number.
  replaceText(path, '\x26\0\0\0\x10\0\0\0', '\x3a\0\0\0\x10\0\0\0');
  expect((await verify(path)).warnings).toEqual([expect.stringContaining('LC_LAZY_LOAD_DYLIB_INFO')]);
});

test.each([
  ['<key>LSRequiresNativeExecution</key><true/>', 'x86_64', 'forbids Rosetta, and the program has x86_64 only'],
  [
    '<key>LSArchitecturePriority</key><array><string>x86_64</string></array>',
    'arm64',
    'names x86_64, and the program has arm64 only',
  ],
])('%s suits a universal app, and not one for %s', async (keys, arch, cause) => {
  const { path, at } = copy();
  replaceText(at('Info.plist'), '</dict>', `${keys}</dict>`);
  await sign(path);
  expect((await verify(path)).faults).toEqual([]);
  await thin(path, { arch: [arch] });
  expect((await verify(path)).faults).toMatchObject([{ kind: 'slice', cause: expect.stringContaining(cause) }]);
});
