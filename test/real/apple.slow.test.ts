import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { fixup, inspect, merge, thin, verify } from '../../src/index.js';
import { architectures, loadCommands, UNIVERSAL } from '../support/apple.js';
import { expectSoundBundle } from '../support/apple-checks.js';
import { scratch, snapshot } from '../support/files.js';
import { POSTGRES, postgresApp } from '../support/real-apps.js';
import { run } from '../support/run.js';
import { llvm, realInput } from '../support/tools.js';

const ABSENT = ['libcurl*', 'libperl*', 'libpython*', 'libxslt*', 'libtcl*'];

test('the PostgreSQL app gets each library once, and unedited ones keep their signatures', async () => {
  const path = postgresApp();
  await fixup(path, { search: [join(POSTGRES, 'lib')] });
  expectSoundBundle(path);
  expect((await verify(path, { arch: UNIVERSAL })).faults).toEqual([]);
  const folder = join(path, 'Contents/Frameworks');
  const names = readdirSync(folder);
  const uuids = names.map((name) => run(llvm('llvm-dwarfdump'), ['--uuid', join(folder, name)]).split(' ')[1]);
  expect([names.length, new Set(uuids).size]).toEqual([16, 16]);
  const edited = names.filter(
    (name) => !readFileSync(join(folder, name)).equals(readFileSync(join(POSTGRES, 'lib', name))),
  );
  expect(edited).toEqual(['libicui18n.77.1.dylib']);
  // Its entitlements turn library validation off, so it can keep the hardened runtime.
  const { files } = await inspect([join(path, 'Contents/MacOS/postgres')]);
  expect(files[0].slices[0].signature).toEqual({ kind: 'ad hoc', identifier: 'com.edb.postgresql', hardened: true });
});

test('on the whole package one run names every missing library and changes nothing', async () => {
  const path = join(scratch(), 'native');
  cpSync(POSTGRES, path, { recursive: true });
  const before = snapshot(path, { times: true });
  const { message, faults } = await fixup(path).catch((error) => error);
  expect(message).toMatch(/^5 libraries are missing; nothing was changed/);
  expect(faults.map(({ subject }) => subject.match(/lib[a-z]+(?=[^/]*$)/)[0]).sort()).toEqual(
    ABSENT.map((glob) => glob.slice(0, -1)).sort(),
  );
  expect(snapshot(path, { times: true })).toEqual(before);
  expect((await fixup(path, { exclude: ABSENT })).changed).toEqual([]);
});

test("verify accepts Apple's signatures", async () => {
  expect(await verify(POSTGRES, { exclude: ABSENT, arch: UNIVERSAL })).toMatchObject({ faults: [], binaries: 129 });
  for (const cpu of ['arm64', 'x64']) {
    expect((await verify(realInput(`@img/sharp-libvips-darwin-${cpu}`))).faults).toEqual([]);
    const { faults } = await verify(realInput(`@img/sharp-darwin-${cpu}`));
    expect(new Set(faults.map(({ kind }) => kind))).toEqual(new Set(['missing', 'search-path']));
  }
});

test.each([0.02, 0.48, 0.52, 0.98])(
  'one changed byte at %f of a large library is found, whichever thread hashes it',
  async (place) => {
    const path = join(scratch(), 'libicudata.dylib');
    const bytes = readFileSync(join(POSTGRES, 'lib/libicudata.dylib'));
    bytes[Math.floor(bytes.length * place)] ^= 1;
    writeFileSync(path, bytes);
    expect((await verify(path)).faults).toMatchObject([
      { kind: 'signature', archs: [place < 0.5 ? 'x86_64' : 'arm64'] },
    ]);
  },
);

test("Apple's universal files split and merge to slices of the same bytes", async () => {
  const original = join(POSTGRES, 'bin/initdb');
  const [out, ...slices] = ['merged', ...UNIVERSAL].map((name) => join(scratch(), name));
  for (const [index, arch] of UNIVERSAL.entries()) await thin(original, { arch: [arch], out: slices[index] });
  await merge(slices, out);
  for (const [index, arch] of UNIVERSAL.entries()) {
    run(llvm('llvm-lipo'), [out, '-thin', arch, '-output', `${out}.${arch}`]);
    expect(readFileSync(`${out}.${arch}`).equals(readFileSync(slices[index]))).toBe(true);
  }
});

test('sharp and libvips merge into one universal folder', async () => {
  const root = scratch();
  const packages = (name) => ['arm64', 'x64'].map((cpu) => realInput(`@img/${name}-darwin-${cpu}`));
  const { headers } = await merge(packages('sharp-libvips'), root, { prefer: 'arm64' });
  expect(headers).toEqual(['lib/glib-2.0/include/glibconfig.h']);
  const addon = join(root, 'sharp.node');
  await merge(
    packages('sharp').map((folder) => join(folder, 'lib', readdirSync(join(folder, 'lib'))[0])),
    addon,
  );
  await fixup(root);
  expectSoundBundle(root);
  expect((await verify(root, { arch: UNIVERSAL })).faults).toEqual([]);
  expect(architectures(addon)).toEqual(UNIVERSAL);
  expect(loadCommands(addon).rpaths).toEqual(['@loader_path/lib']);
});

test('a large library whose pages were checked during the plan is signed again if one has changed', async () => {
  const stale = scratch();
  const bytes = readFileSync(join(POSTGRES, 'lib/libicudata.77.dylib'));
  bytes[Math.floor(bytes.length * 0.98)] ^= 1;
  cpSync(join(POSTGRES, 'lib'), stale, { recursive: true, filter: (path) => !/libicudata|postgresql$/.test(path) });
  writeFileSync(join(stale, 'libicudata.77.dylib'), bytes);
  const path = postgresApp();
  await fixup(path, { search: [stale] });
  expect(readFileSync(join(path, 'Contents/Frameworks/libicudata.77.dylib')).equals(bytes)).toBe(false);
  expectSoundBundle(path);
});
