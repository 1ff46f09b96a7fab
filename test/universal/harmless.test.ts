import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { stageSlices } from '../../src/install/slices.js';
import { merge } from '../../src/universal/merge.js';
import { relocateDeps } from '../../src/universal/prefix/deps.js';
import { plistOf } from '../support/apple.js';
import { scratch, snapshot, writeFiles } from '../support/files.js';
import { run } from '../support/run.js';

const ARCHS = ['arm64', 'x86_64'];

async function merged(filesOf, optionsOf = () => ({})) {
  const root = scratch('harmless é');
  const inputs = ARCHS.map((arch, index) => writeFiles(join(root, arch), filesOf(index, root)));
  const result = await merge(inputs, join(root, 'out'), optionsOf(root));
  return { ...result, read: (path) => readFileSync(join(result.path, path)) };
}

const gzipAt = (text, time, level) => gzipSync(text, { level }).fill(time, 4, 8);

test('gzip files that hold the same bytes merge, whatever their time and packing', async () => {
  const text = 'manual '.repeat(99);
  const { read } = await merged((index) => ({
    'man/a.1.gz': gzipAt(text, index + 1),
    'b.svgz': gzipAt(text, index + 1, index * 9),
  }));
  expect(read('man/a.1.gz')).toEqual(gzipAt(text, 0));
  expect(gunzipSync(read('b.svgz')).toString()).toBe(text);
});

test.each([
  ['gzip files of other content', (index) => ({ 'a.gz': gzipAt(`text ${index}`, index) })],
  ['a gzip file that is cut short', (index) => ({ 'a.gz': gzipAt('text', 1).subarray(0, 12 + index * 99) })],
  ['another key of a property list', (index) => ({ 'Info.plist': plistOf({ CFBundleName: `${index}` }) })],
  ['a minimum that is no version', (index) => ({ 'Info.plist': plistOf({ MinimumOSVersion: ['', '11'][index] }) })],
  ['a damaged property list', (index) => ({ 'Info.plist': `<plist><dict>${index}` })],
])('%s still conflict', async (_, filesOf) => {
  await expect(merged(filesOf)).rejects.toThrow('it differs between the inputs');
});

test('a property list admits the oldest system, and each slice keeps its minimum', async () => {
  const { path } = await merged((index) => ({
    'Info.plist': plistOf({ CFBundleName: 'é', LSMinimumSystemVersion: ['11.0', '10.9'][index] }),
  }));
  const script = 'import json, plistlib, sys; print(json.dumps(plistlib.load(open(sys.argv[1], "rb"))))';
  expect(JSON.parse(run('python3', ['-c', script, join(path, 'Info.plist')]))).toEqual({
    CFBundleName: 'é',
    LSMinimumSystemVersion: '10.9',
    LSMinimumSystemVersionByArchitecture: { arm64: '11.0' },
  });
});

test("the Finder's files are left out unless all agree", async () => {
  const { path, unmatched } = await merged((index) => ({
    '.DS_Store': 'a layout',
    'share/.DS_Store': `${index}`,
    'share/._a': `${index}`,
    ...(index ? { 'share/._b': '' } : {}),
  }));
  expect([Object.keys(snapshot(path)), unmatched]).toEqual([['.DS_Store', 'share'], []]);
});

test('an exported target gets the link languages of every slice', async () => {
  const line = (languages) => `  IMPORTED_LINK_INTERFACE_LANGUAGES_RELEASE "${languages}"\n`;
  const { read } = await merged((index) => ({ 'lib/cmake/a/a.cmake': line(['ASM;C', 'C;CXX'][index]) }));
  expect(read('lib/cmake/a/a.cmake').toString()).toBe(line('ASM;C;CXX'));
});

test('package files forget their build folders, and one that needs it is named', async () => {
  const builds = (root) => [join(root, 'build'), join(root, 'build/slices/intel')];
  const { read, warnings } = await merged(
    (index, root) => ({
      'lib/cmake/a/a.cmake': `set(A "${root}/build-tools;${builds(root)[index]}/include")\n`,
      'lib/pkgconfig/a.pc': `Cflags: -I${builds(root)[index]}/include\n`,
    }),
    (root) => ({ archs: ARCHS, builds: builds(root), shownAs: '/opt/a' }),
  );
  expect(read('lib/cmake/a/a.cmake').toString()).toMatch(/\/build-tools;\/xbin-build\/include"/);
  expect(warnings).toEqual([
    expect.stringContaining('/opt/a/lib/pkgconfig/a.pc sends its users into the build folder'),
  ]);
});

test("package files name the SDK's libraries as any compiler finds them", async () => {
  const { read } = await merged(
    (index) => ({
      'lib/cmake/a/a.cmake': `set(A "b;/my ${index}/sysroot/usr/lib/libz.tbd" "/${index}.sdk/usr/include;/c")\n`,
      'lib/pkgconfig/a.pc': `Libs: -L/b /${index}.sdk/usr/lib/libz.tbd\nCflags: -I/${index}.sdk/usr/include -DC\n`,
    }),
    () => ({ archs: ARCHS, builds: ['/one', '/two'] }),
  );
  expect(read('lib/cmake/a/a.cmake').toString()).toBe('set(A "b;z" "/c")\n');
  expect(read('lib/pkgconfig/a.pc').toString()).toBe('Libs: -L/b -lz\nCflags: -DC\n');
});

test("a package names its own copies of another prefix's libraries", async () => {
  const deps = writeFiles(scratch('the deps'), { 'lib/libbase.so': '', 'lib/libpart.a': 'part' });
  const root = writeFiles(scratch(), {
    'lib/libbase.so.1': '',
    'lib/cmake/a/a.cmake': `set(libraries "${deps}/lib/libbase.so;$<LINK_ONLY:${deps}/lib/libpart.a>")
      set(headers "${deps}/include")\nmessage("\${libraries}")`,
  });
  expect(await relocateDeps(root, [deps])).toEqual([expect.stringContaining(`a.cmake names ${deps}/include, which`)]);
  expect(run('sh', ['-c', 'cmake -P "$0" 2>&1', join(root, 'lib/cmake/a/a.cmake')]).trim()).toBe(
    `${root}/lib/libbase.so.1;$<LINK_ONLY:${root}/lib/libpart.a>`,
  );
  expect(existsSync(join(root, 'lib/libpart.a'))).toBe(true);
});

test("a staged install's package files lead to its prefix, and not to the root of the stage", async () => {
  const slices = ARCHS.map((arch) => ({ arch, build: `/build/${arch}` }));
  const files = { 'opt/my/a/lib/pkgconfig/a.pc': 'prefix=/opt/my/a\nName: a\nDescription: a\nVersion: 1\n' };
  const { stage } = await stageSlices(scratch(), slices, '/opt/my/a', async (_, folder) => writeFiles(folder, files));
  const env = { PKG_CONFIG_LIBDIR: join(stage, 'opt/my/a/lib/pkgconfig') };
  expect(join(run('pkg-config', ['--variable=prefix', 'a'], { env }).trim())).toBe(join(stage, 'opt/my/a'));
});
