import {
  appendFileSync,
  chmodSync,
  cpSync,
  existsSync,
  readlinkSync,
  renameSync,
  rmSync,
  statSync,
  symlinkSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { fixup, sign, verify } from '../../../src/index.js';
import { app, dylib, executable, framework, loadCommands, plistOf, plugin, UNIVERSAL } from '../../support/apple.js';
import { expectSoundBundle } from '../../support/apple-checks.js';
import { scratch, snapshot, writeFiles } from '../../support/files.js';
import { run } from '../../support/run.js';

const KIT = 'Frameworks/Kit.framework';
const APPLE_DOUBLE = '\0\x05\x16\x07\0\x02\0\0Mac OS X        ';
let sound = '';

beforeAll(async () => {
  const root = scratch();
  sound = app(join(root, 'My.app'), { needs: [framework(join(root, 'Kit.framework'))] });
  executable(join(sound, 'Contents/Helpers/tool'));
  writeFiles(sound, { 'Contents/Resources/r.txt': 'r', 'Contents/Resources/._kept': 'no attributes' });
  await fixup(sound, { frameworkHeaders: true });
});

function copy() {
  const path = join(scratch(), 'My.app');
  cpSync(sound, path, { recursive: true, verbatimSymlinks: true });
  return { path, at: (name) => join(path, 'Contents', name) };
}

function flatten(path) {
  run('cp', ['-RL', path, `${path}.copy`]);
  rmSync(path, { recursive: true });
  renameSync(`${path}.copy`, path);
}

function replace(path, make) {
  rmSync(path);
  make(path);
}

test.each([
  ['a main program that is not executable', (at) => chmodSync(at('MacOS/My'), 0o644)],
  ['a helper that is not executable', (at) => chmodSync(at('Helpers/tool'), 0o644)],
  [
    'AppleDouble files',
    (at) => writeFiles(at(''), { 'Resources/._r.txt': APPLE_DOUBLE, '../._Contents': APPLE_DOUBLE }),
  ],
  ['a stray in _CodeSignature', (at) => writeFiles(at(''), { '_CodeSignature/old/notes': '' })],
  ['a flattened framework', (at) => flatten(at(KIT))],
  ['a framework without links', (at) => run('find', [at(KIT), '-type', 'l', '-delete'])],
  [
    'a framework with only a copy of its version',
    (at) => {
      flatten(at(KIT));
      rmSync(at(`${KIT}/Versions/A`), { recursive: true });
    },
  ],
  [
    'links that became text files',
    (at) => {
      for (const link of run('find', [at(KIT), '-type', 'l'])
        .trim()
        .split('\n'))
        replace(link, () => writeFiles('/', { [link]: readlinkSync(link.replace(dirname(at('')), sound)) }));
    },
  ],
  ['a link to another machine', (at) => replace(at(`${KIT}/Kit`), (path) => symlinkSync('/build/Kit', path))],
  ['a link to a part that was removed', (at) => symlinkSync('Versions/Current/Modules', at(`${KIT}/Modules`))],
  [
    "an Info.plist at the framework's top",
    (at) => {
      replace(at(`${KIT}/Resources`), (path) => writeFiles(path, { '.DS_Store': '' }));
      renameSync(at(`${KIT}/Versions/A/Resources/Info.plist`), at(`${KIT}/Resources/Info.plist`));
    },
  ],
])('verify reports %s, and fixup gives the sound app back', async (_, damage) => {
  const { path, at } = copy();
  damage(at);
  expect((await verify(path)).faults.map(({ kind }) => kind)).toContain('layout');
  expect((await fixup(path)).warnings).toEqual([expect.stringMatching(/^Repaired /)]);
  expect(snapshot(path)).toEqual(snapshot(sound));
});

test('a flattened framework is repaired when it is copied in, and at --out as often as that is run', async () => {
  const { path, at } = copy();
  flatten(at(KIT));
  const out = join(scratch(), 'My.app');
  await fixup(path, { out });
  expect((await fixup(path, { out })).changed).toEqual([]);
  expect(snapshot(out)).toEqual(snapshot(sound));

  const other = app(join(scratch(), 'Other.app'), { needs: [at(`${KIT}/Kit`)] });
  await fixup(other);
  expect(readlinkSync(join(other, 'Contents', KIT, 'Versions/Current'))).toBe('A');
  expectSoundBundle(other);
});

test('a run that was killed after it had made a link does not remove files through that link', async () => {
  const { path } = copy();
  const current = `Contents/${KIT}/Versions/Current`;
  const journal = { folders: [], moves: [{ staged: '0', path: current }], removals: [current, `${current}/Kit`] };
  writeFiles(path, { '.xbin-staging/journal.json': JSON.stringify(journal) });
  await fixup(path);
  expect(snapshot(path)).toEqual(snapshot(sound));
});

test.each([fixup, sign])('a main program and an Info.plist that are links become files (%#)', async (mend) => {
  const { path, at } = copy();
  renameSync(at('MacOS/My'), at('MacOS/My-1.2'));
  symlinkSync('My-1.2', at('MacOS/My'));
  renameSync(at('Info.plist'), at('Resources/Info.plist'));
  symlinkSync('Resources/Info.plist', at('Info.plist'));
  const subjects = (await verify(path)).faults.map(({ subject }) => subject);
  expect(subjects).toEqual(expect.arrayContaining(['Contents/Info.plist', 'Contents/MacOS/My']));
  await mend(path);
  expect(readlinkSync(at('MacOS/My-1.2'))).toBe('My');
  expect((await verify(path)).faults).toEqual([]);
  expectSoundBundle(path);
});

test.each([
  ['README', 'beside Contents', (at) => writeFiles(at('..'), { README: '' })],
  [`Contents/${KIT}/Kit.prl`, "outside the framework's versions", (at) => writeFiles(at(KIT), { 'Kit.prl': '' })],
  ['Contents/Resources/gone', 'leads nowhere', (at) => symlinkSync('absent', at('Resources/gone'))],
  ['Contents/Resources/info', 'the seal leaves out', (at) => symlinkSync('../Info.plist', at('Resources/info'))],
  [
    'Contents/MacOS/My',
    'may not be a link',
    (at) => {
      renameSync(at('MacOS/My'), at('Helpers/My'));
      symlinkSync('../Helpers/My', at('MacOS/My'));
    },
  ],
  [
    `Contents/${KIT}`,
    'not clear which is meant',
    (at) => {
      flatten(at(KIT));
      writeFiles(at(KIT), { 'Versions/Current/Resources/data.txt': 'edited' });
    },
  ],
])('%s is refused by fixup, sign and verify alike: %s', async (subject, cause, damage) => {
  const { path, at } = copy();
  damage(at);
  const before = snapshot(path);
  const fault = expect.objectContaining({ subject, cause: expect.stringContaining(cause) });
  for (const mend of [fixup, sign]) await expect(mend(path)).rejects.toMatchObject({ faults: [fault] });
  expect((await verify(path)).faults).toContainEqual(fault);
  expect(snapshot(path)).toEqual(before);
});

test("the Finder's own files are no flaw, and neither is anything outside a bundle", async () => {
  const { path, at } = copy();
  writeFiles(at('..'), { '.DS_Store': '', 'Icon\r': '', '../._notes': APPLE_DOUBLE });
  writeFiles(at(KIT), { '.DS_Store': '', 'module.map': '' });
  symlinkSync('absent', join(path, '../link'));
  expect((await fixup(dirname(path))).changed).toEqual([]);

  symlinkSync('../../../._notes', at('Resources/link'));
  await expect(fixup(dirname(path))).rejects.toThrow('leaves My.app/Contents');
});

test('data after the last slice of a sealed file is refused, and not dropped', async () => {
  const path = app(join(scratch(), 'My.app'), { archs: UNIVERSAL });
  appendFileSync(join(path, 'Contents/MacOS/My'), 'payload');
  await expect(fixup(path)).rejects.toThrow('data follows its last slice');
});

function pluginBundle(path, options) {
  writeFiles(path, {
    'Contents/Info.plist': plistOf({ CFBundleExecutable: 'S', CFBundleIdentifier: 'org.example.s' }),
  });
  return plugin(join(path, 'Contents/MacOS/S'), options);
}

test('plug-in bundles in a folder get their own libraries, and its own modules and frameworks share them', async () => {
  const [folder, brew] = [scratch(), scratch()];
  dylib(join(brew, 'libsnd.dylib'), { id: '@rpath/libsnd.dylib' });
  const needs = ['@rpath/libsnd.dylib'];
  executable(join(folder, 'bin/host'), { needs, rpaths: [brew] });
  const loose = ['S.vst3', 'lib/Components/S.component'];
  for (const name of [...loose, 'lib/S.bundle']) pluginBundle(join(folder, name), { needs });
  framework(join(folder, 'lib/Kit.framework'), { needs });
  app(join(folder, 'lib/Kit.framework/Versions/A/Resources/Helper.app'), { needs, rpaths: [brew] });
  await fixup(folder);
  expect(Object.keys(snapshot(folder)).filter((path) => path.endsWith('libsnd.dylib'))).toEqual([
    ...loose.map((name) => `${name}/Contents/Frameworks/libsnd.dylib`),
    'lib/libsnd.dylib',
  ]);
  for (const name of loose) expectSoundBundle(join(folder, name));

  rmSync(join(folder, 'S.vst3/Contents/Frameworks/libsnd.dylib'));
  await sign(folder);
  expect((await verify(folder)).faults).toMatchObject([{ kind: 'missing', subject: needs[0] }]);
});

test('a plug-in bundle or a framework alone is the bundle, also through its binary and at --out', async () => {
  const [folder, out] = [scratch(), scratch()];
  const needs = [dylib(join(scratch(), 'libsnd.dylib'))];
  for (const binary of [
    pluginBundle(join(folder, 'S.clap'), { needs }),
    framework(join(folder, 'K.framework'), { needs }),
  ])
    expectSoundBundle((await fixup(binary, { out })).path);
  expect(existsSync(join(out, 'S.clap/Contents/Frameworks/libsnd.dylib'))).toBe(true);
  expect(existsSync(join(out, 'K.framework/Versions/A/Frameworks/libsnd.dylib'))).toBe(true);

  const newer = pluginBundle(join(folder, 'N.clap'), { needs: [dylib(join(folder, 'libn.dylib'), { minOs: '14.0' })] });
  await expect(fixup(newer)).rejects.toThrow('needs macos 14.0');
  rmSync(join(folder, 'S.clap/Contents/Info.plist'));
  await expect(fixup(join(folder, 'S.clap'))).rejects.toThrow('no Contents/Info.plist');
});

test("a tree's own library under /usr/lib is not taken for the system's", async () => {
  const usr = scratch();
  dylib(join(usr, 'lib/libk.dylib'), { id: '/usr/lib/libk.dylib' });
  const program = executable(join(usr, 'bin/p'), { needs: ['/usr/lib/libk.dylib', '/usr/lib/libz.1.dylib'] });
  await fixup(usr);
  expect(loadCommands(program).needs).toEqual(['@rpath/libk.dylib', '/usr/lib/libz.1.dylib']);
  expectSoundBundle(usr);
});

test.each([
  ['libswift_Concurrency.dylib', 'arm64', '11.0', true],
  ['libswift_Concurrency.dylib', 'arm64', '12.0', false],
  ['libswiftCompatibilitySpan.dylib', 'arm64', '15.0', true],
  ['libswiftCore.dylib', 'x86_64', '10.13', true],
  ['libswiftCore.dylib', 'arm64', '10.13', false],
])('%s for %s and macOS %s is bundled: %s', async (name, arch, minOs, isBundled) => {
  const [toolchain, options] = [scratch(), { archs: [arch], minOs }];
  dylib(join(toolchain, name), { ...options, id: `@rpath/${name}`, flags: ['-compatibility_version', '1'] });
  const path = app(join(scratch(), 'A.app'), {
    ...options,
    needs: [`@rpath/${name}`],
    rpaths: ['/usr/lib/swift', toolchain],
  });
  await fixup(path);
  expect(statSync(join(path, 'Contents/Frameworks', name), { throwIfNoEntry: false }) !== undefined).toBe(isBundled);
  // The system's copy has to come first, where there is one.
  const rpaths = ['/usr/lib/swift', ...(isBundled ? ['@loader_path/../Frameworks'] : [])];
  expect(loadCommands(join(path, 'Contents/MacOS/A'), arch)).toMatchObject({ needs: [`@rpath/${name}`], rpaths });
});
