import { mkdirSync, symlinkSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { deps } from '../../src/index.js';
import { dylib, executable, plugin, UNIVERSAL } from '../support/apple.js';
import { scratch } from '../support/files.js';

/** A folder, and the edges of a file in it as `from name` -> edge, without libSystem. */
function project() {
  const root = scratch();
  const at = (path) => join(root, path);
  const edges = async (path, options = {}, pick = () => true) => {
    const [{ dependencies }] = (await deps(at(path), options)).roots.filter(pick);
    const own = dependencies.filter(({ name }) => !name.includes('libSystem'));
    return Object.fromEntries(own.map((edge) => [`${basename(edge.from)} ${edge.name}`, edge]));
  };
  return { at, edges };
}

test("@rpath tries the requester's rpaths in order, then its loaders'", async () => {
  const { at, edges } = project();
  executable(at('bin/app'), { needs: [at('a/liba')], rpaths: ['@loader_path/../from-app'] });
  dylib(at('a/liba'), { needs: ['@rpath/libb', '@rpath/libc'], rpaths: [at('none'), '@loader_path/own'] });
  for (const path of ['a/own/libb', 'from-app/libb', 'from-app/libc'])
    dylib(at(path), { id: `@rpath/${basename(path)}` });
  const found = await edges('bin/app');
  expect(found['liba @rpath/libb']).toMatchObject({ path: at('a/own/libb'), rule: 'rpath of liba' });
  expect(found['liba @rpath/libc']).toMatchObject({
    path: at('from-app/libc'),
    rule: 'rpath of app',
    rejected: [
      { path: at('none/libc'), rule: 'rpath of liba', why: 'no such folder' },
      { path: at('a/own/libc'), rule: 'rpath of liba', why: 'no such file' },
    ],
  });
});

test('@loader_path is the folder of the real file, and .. is physical', async () => {
  const { at, edges } = project();
  executable(at('app'), { needs: [at('opt/liba')] });
  dylib(at('cellar/1/lib/liba'), { needs: ['@loader_path/../other/libb'] });
  dylib(at('cellar/1/other/libb'));
  dylib(at('other/libb'));
  symlinkSync('cellar/1/lib', at('opt'));
  expect((await edges('app'))['liba @loader_path/../other/libb'].path).toBe(at('cellar/1/other/libb'));
});

test('an image that is loaded under the same install name wins without a search', async () => {
  const { at, edges } = project();
  executable(at('app'), { needs: ['@rpath/libx', at('b/libb')], rpaths: [at('a')] });
  dylib(at('b/libb'), { needs: ['@rpath/libx'], rpaths: ['@loader_path'] });
  for (const folder of ['a', 'b']) dylib(at(`${folder}/libx`), { id: '@rpath/libx' });
  expect((await edges('app'))['libb @rpath/libx']).toMatchObject({
    path: at('a/libx'),
    rule: expect.stringContaining('already loaded'),
  });
});

test('candidates of another architecture, platform or kind are skipped', async () => {
  const { at, edges } = project();
  executable(at('app'), { needs: ['@rpath/libx'], rpaths: ['intel', 'ios', 'plugin', 'good'].map(at) });
  dylib(at('intel/libx'), { archs: ['x86_64'] });
  dylib(at('ios/libx'), { platform: 'ios' });
  plugin(at('plugin/libx'));
  dylib(at('good/libx'));
  const { path, rejected } = (await edges('app'))['app @rpath/libx'];
  expect(path).toBe(at('good/libx'));
  expect(rejected.map(({ why }) => why)).toEqual([
    'has x86_64 only',
    'is for ios, not macos',
    'is a plugin, not a library',
  ]);
});

test('each slice is resolved on its own', async () => {
  const { at, edges } = project();
  executable(at('app'), { archs: UNIVERSAL, needs: ['@rpath/libx'], rpaths: UNIVERSAL.map(at) });
  for (const arch of UNIVERSAL) dylib(at(`${arch}/libx`), { archs: [arch] });
  for (const arch of UNIVERSAL) {
    expect((await edges('app', {}, (root) => root.arch === arch))['app @rpath/libx'].path).toBe(at(`${arch}/libx`));
  }
});

test('weak and re-exported links are followed, and cycles end', async () => {
  const { at, edges } = project();
  dylib(at('libb'), { needs: [at('liba')] });
  dylib(at('liba'), { flags: ['-reexport_library', at('libb')] });
  executable(at('app'), { weak: [at('liba'), at('absent')] });
  const found = await edges('app');
  expect(found[`liba ${at('libb')}`].outcome).toBe('found');
  expect(found[`libb ${at('liba')}`].path).toBe(at('liba'));
  expect(found[`app ${at('absent')}`]).toMatchObject({ outcome: 'missing', optional: true });
});

test('system libraries are known by name', async () => {
  const { at, edges } = project();
  const system = ['/usr/lib/libz.1.dylib', '/System/Library/Frameworks/A.framework/A', '@rpath/libswiftCore.dylib'];
  const other = ['/usr/lib/../local/lib/libz.dylib', '/usr/libexec/libz.dylib', '@rpath/libother.dylib'];
  executable(at('app'), { needs: [...system, ...other], rpaths: ['/usr/lib/swift'] });
  const outcomes = Object.values(await edges('app')).map(({ outcome }) => outcome);
  expect(outcomes).toEqual([...system.map(() => 'system'), ...other.map(() => 'missing')]);
});

test("a plugin inherits its program's rpaths, and each program has its own @executable_path", async () => {
  const { at, edges } = project();
  for (const name of ['one', 'two']) {
    executable(at(`prefix/${name}/${name}`), { needs: ['@executable_path/libown'], rpaths: ['@executable_path/lib'] });
    dylib(at(`prefix/${name}/libown`));
    dylib(at(`prefix/${name}/lib/libx`));
  }
  plugin(at('prefix/two/plugins/p'), { needs: ['@rpath/libx'] });
  const of = (name) => edges('prefix', {}, ({ path }) => basename(path) === name);
  expect((await of('one'))['one @executable_path/libown'].path).toBe(at('prefix/one/libown'));
  expect((await of('two'))['two @executable_path/libown'].path).toBe(at('prefix/two/libown'));
  expect((await of('p'))['p @rpath/libx']).toMatchObject({ path: at('prefix/two/lib/libx'), rule: 'rpath of two' });
});

test('absolute names are looked up in the sysroot first', async () => {
  const { at, edges } = project();
  mkdirSync(at('sysroot'));
  executable(at('app'), { needs: ['/opt/homebrew/lib/libx.dylib'] });
  dylib(at('sysroot/opt/homebrew/lib/libx.dylib'));
  const [edge] = Object.values(await edges('app', { sysroot: at('sysroot') }));
  expect(edge.path).toBe(at('sysroot/opt/homebrew/lib/libx.dylib'));
});
