import { chmodSync, existsSync, readdirSync, readFileSync, readlinkSync, rmSync, statSync, symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { fixup, verify } from '../../../src/index.js';
import { program, runIsolated, sharedLibrary } from '../../support/elf.js';
import { snapshot, writeFiles } from '../../support/files.js';
import { attemptXbin, xbin } from '../../support/run.js';
import { compile, expectFinished, folder } from './support.js';

function project() {
  const at = folder();
  program(at('build/app'));
  writeFiles(at(), { 'assets/a.txt': 'a', 'assets/deep/run.sh': 'b', 'x=y.txt': 'c', 'outside.txt': 'd' });
  return at;
}

test('a program that uses no runtime gets no other file', async () => {
  const at = project();
  expect(await fixup(at('build/app'), { out: at('dist') })).toMatchObject({ changed: ['bin/app'], runtimes: [] });
});

test('--data copies files and folders to share/ or to a destination, with their modes and inner links', async () => {
  const at = project();
  chmodSync(at('assets/deep/run.sh'), 0o555);
  symlinkSync('../a.txt', at('assets/deep/inner'));
  symlinkSync(at('outside.txt'), at('assets/outer'));
  symlinkSync('..', at('assets/around'));
  const data = [
    at('assets'),
    at('x=y.txt'),
    `${at('x=y.txt')}=etc/app.conf`,
    `${at('outside.txt')}=doc/`,
    `${at('outside.txt')}=bin`,
  ];
  const options = { out: at('dist'), data };
  const planned = await fixup(at('build/app'), { ...options, dryRun: true });
  expect(existsSync(at('dist'))).toBe(false);
  expect(planned.steps).toContainEqual({ path: 'etc/app.conf', sources: [], edits: [], data: at('x=y.txt') });

  expect((await fixup(at('build/app'), options)).runtimes).toEqual([{ name: '--data', files: 8, bytes: 7 }]);
  const texts = ['share/assets/outer', 'share/x=y.txt', 'etc/app.conf', 'doc/outside.txt', 'bin/outside.txt'];
  expect(texts.map((path) => readFileSync(at(`dist/${path}`), 'utf8')).join('')).toBe('dccdd');
  expect(readlinkSync(at('dist/share/assets/deep/inner'))).toBe('../a.txt');
  expect(statSync(at('dist/share/assets/deep/run.sh')).mode & 0o777).toBe(0o755);
  expect((await fixup(at('build/app'), options)).changed).toEqual([]);
  await expectFinished(at('dist'));

  writeFiles(at(), { 'assets/a.txt': 'new' });
  expect((await fixup(at('build/app'), options)).changed).toEqual(['share/assets/a.txt']);
});

test('programs among the data get their libraries', async () => {
  const at = project();
  program(at('tools/helper'), { needs: [sharedLibrary(at('deps/liba.so'), { value: 7 })], runpath: at('deps') });
  await fixup(at('build/app'), { out: at('dist'), data: [`${at('tools')}=libexec/app`] });
  expect(runIsolated(at('dist'), ['libexec/app/helper'])).toBe('7\n');
  rmSync(at('dist/lib/liba.so'));
  expect((await verify(at('dist'))).ok).toBe(false);
});

test('verify misses what was deployed, in a folder and beside a lone binary, and fixup brings it back', async () => {
  const at = project();
  const options = { data: [at('assets')] };
  await fixup(at('build/app'), options);
  rmSync(at('build/share/assets/deep'), { recursive: true });
  const gone = [{ kind: 'runtime', subject: 'share/assets/deep/run.sh' }];
  for (const path of ['build', 'build/app']) expect((await verify(at(path))).faults).toMatchObject(gone);
  await expect(fixup(at('build/app'), { dryRun: true })).rejects.toThrow('it was deployed for --data, and is gone');
  expect((await fixup(at('build/app'), options)).changed).toEqual(['share/assets/deep/run.sh']);

  for (const text of ['{', '[1]', 'null', '{"x":{"binaries":["../../up"],"files":[],"variables":[]}}']) {
    writeFiles(at('build'), { 'share/xbin-deployed.json': text });
    expect((await verify(at('build'))).faults).toMatchObject([{ cause: 'this record is damaged' }]);
  }
});

test('bad options are refused, and nothing is written', async () => {
  const at = project();
  writeFiles(at(), { 'other/a.txt': 'other', 'elsewhere/kept': '' });
  symlinkSync(at('elsewhere'), at('build/away'));
  const before = snapshot(at());
  for (const [options, message] of [
    [{ data: [at('absent')] }, 'no such file or folder'],
    [{ data: [`${at('assets')}=../up`] }, 'is outside the bundle'],
    [{ data: [`${at('assets')}=${at('elsewhere')}`] }, 'is outside the bundle'],
    [{ data: [`${at('assets')}=away/in`] }, 'a folder is needed here'],
    [{ data: [`${at('assets')}=`] }, 'give PATH or PATH=DEST'],
    [{ data: [at()] }, 'holds the bundle itself'],
    [{ data: [at('assets/a.txt'), at('other/a.txt')] }, 'two different files have to go here'],
    [{ data: [`${at('outside.txt')}=app`] }, 'two different files have to go here'],
    [{ env: ['NAME'] }, 'give NAME=VALUE'],
    [{ env: ['A B=c'] }, 'give NAME=VALUE'],
    [{ qmlDir: [at('absent')] }, 'is not a folder'],
  ])
    await expect(fixup(at('build/app'), options)).rejects.toThrow(message);
  const { status, stderr } = attemptXbin(['fixup', at('build/app'), '--no-runtime', 'gkt']);
  expect({ status, stderr }).toEqual({ status: 2, stderr: expect.stringMatching(/gkt matches no runtime.*gtk/) });
  expect(snapshot(at())).toEqual(before);
});

test('a runtime says what it adds, warns if it is not found, and can be declined', async () => {
  const at = folder();
  program(at('app'), { needs: [sharedLibrary(at('sdk/lib/libmagic.so.1'))], runpath: at('sdk/lib') });
  // This machine has a database of its own, which is not that library's.
  const { warnings } = await fixup(at('app'), { out: at('lacking') });
  expect(warnings).toEqual([expect.stringMatching(/^libmagic: found no database .* so no file will be recognised/)]);

  writeFiles(at('sdk'), { 'share/misc/magic.mgc': 'x'.repeat(5000) });
  expect(xbin(['fixup', at('app'), '--out', at('dist')])).toContain('libmagic adds 1 file, 5 kB\n');
  await fixup(at('app'), { out: at('declined'), noRuntime: ['*magic'] });
  expect(readdirSync(at('declined'), { recursive: true }).sort()).toEqual([
    'bin',
    'bin/app',
    'lib',
    'lib/libmagic.so.1',
    'share',
    'share/xbin-deployed.json',
  ]);

  for (const top of ['dist', 'sdk']) rmSync(at(`${top}/share/misc`), { recursive: true });
  rmSync(at('sdk/lib'), { recursive: true });
  await expect(fixup(at('dist'))).rejects.toThrow('--no-runtime libmagic');
  await fixup(at('dist'), { noRuntime: ['libmagic'] });
  expect((await verify(at('dist'))).faults).toEqual([]);
});

test('a library that .note.dlopen requires is bundled, and one that it suggests is not', async () => {
  const at = folder();
  for (const name of ['plugin', 'spare']) sharedLibrary(at(`deps/lib${name}.so.1`), { value: 5 });
  const note = JSON.stringify([
    { soname: ['libplugin.so.2', 'libplugin.so.1'], priority: 'required' },
    { soname: ['libspare.so.1'], priority: 'suggested' },
    { soname: ['libabsent.so.1'], priority: 'required' },
  ]);
  const size = Math.ceil((note.length + 1) / 4) * 4;
  const extra = `__attribute__((used, aligned(4), section(".note.dlopen"))) static const struct { int head[3]; char owner[4], text[${size}]; }
    note = {{4, ${size}, 0x407c0c0a}, "FDO", ${JSON.stringify(note)}};`;
  program(at('app'), { extra });
  const { warnings } = await fixup(at('app'), { out: at('dist'), search: [at('deps')] });
  expect(warnings).toEqual([expect.stringContaining('will fail when it opens libabsent.so.1')]);
  expect(readdirSync(at('dist/lib'))).toEqual(['libplugin.so.1']);
  expect(runIsolated(at('dist'), ['bin/app', 'libplugin.so.1'])).toBe('5\n');
});

test('a library that is linked by the way brings no runtime', async () => {
  const at = folder();
  const source = `void *SHA256(), *rsvg_handle_new(); int main(void) { return !rsvg_handle_new() || !SHA256("", 0, 0); }`;
  compile(at('app'), source, ['-l:libcrypto.so.3', '-l:librsvg-2.so.2']);
  const { steps, runtimes } = await fixup(at('app'), { out: at('dist'), dryRun: true });
  expect(steps.map(({ path }) => path)).toEqual(
    expect.arrayContaining(['lib/libgio-2.0.so.0', 'lib/libgdk_pixbuf-2.0.so.0']),
  );
  expect(runtimes).toEqual([]);
});
