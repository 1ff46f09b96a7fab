import { chmodSync, lstatSync, mkdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { fixup, verify } from '../../../src/index.js';
import { dynamicNames, program, sharedLibrary } from '../../support/elf.js';
import { writeFiles } from '../../support/files.js';
import { run } from '../../support/run.js';
import { build, calling, defining, faultsOf, folder } from '../symbols/support.js';

async function fixupTwice(path, options = {}) {
  const { root } = await fixup(path, options);
  expect((await verify(root)).faults).toEqual([]);
  expect((await fixup(path, options)).changed).toEqual([]);
}

const OPENS = `#include <dlfcn.h>
int opened(void) { return ((int (*)(void))dlsym(dlopen("libplugin.so", RTLD_NOW), "libplugin"))(); }`;

test.each([
  ['a file', 'build/libplugin.so', 'build/libplugin.so', 'build'],
  ['a folder', 'build/modules/libplugin.so', 'build/modules', 'build/modules'],
  ['a file that the environment led to', 'build/libplugin.so', 'build/libplugin.so', undefined],
])('a program still opens by its name a plugin that was given as %s', async (_, file, given, searched) => {
  const at = folder();
  sharedLibrary(at(file), { value: 5 });
  await fixupTwice(program(at('build/app'), { runpath: searched && at(searched) }), {
    plugin: [at(given)],
    out: at('dist'),
  });
  rmSync(at('build'), { recursive: true });
  expect(run(at('dist/bin/app'), ['libplugin.so'])).toBe('5\n');
});

test('a library still opens by its name a plugin that its own RUNPATH led to', async () => {
  const at = folder();
  const plugin = sharedLibrary(at('deps/modules/libplugin.so'), { value: 0 });
  const library = sharedLibrary(at('deps/liba.so'), { extra: OPENS, runpath: '$ORIGIN/modules' });
  const app = build(['gcc'], at('app'), calling(['opened']), library, `-Wl,-rpath,${at('deps')}`);
  run(app);
  await fixupTwice(app, { plugin: [plugin], out: at('dist') });
  rmSync(at('deps'), { recursive: true });
  run(at('dist/bin/app'));
});

test.each([
  ['where it is', (at) => at('stage/lib/app')],
  ['where it will be installed', () => '/opt/product/lib/app'],
])("a search path to the bundle's own plugin folder, %s, moves with it", async (_, runpath) => {
  const at = folder();
  sharedLibrary(at('stage/lib/app/libplugin.so'), { value: 5 });
  program(at('stage/bin/app'), { runpath: runpath(at) });
  await fixupTwice(at('stage'));
  expect(dynamicNames(at('stage/bin/app'))).toEqual(['RPATH $ORIGIN/../lib/app']);
  expect(run(at('stage/bin/app'), ['libplugin.so'])).toBe('5\n');
});

test.each([
  ['found its library alone', 'lib/modules', true],
  ["lies among an interpreter's", 'lib/python3/site-packages', false],
])("a module that %s loads in someone else's program", async (_, home, hasRunpath) => {
  const at = folder();
  const linked = { needs: [sharedLibrary(at('deps/libdep.so'))], runpath: at('deps') };
  program(at('stage/bin/app'), linked);
  const module = sharedLibrary(at(`stage/${home}/libplugin.so`), {
    ...linked,
    soname: false,
    ...(!hasRunpath && { runpath: undefined }),
  });
  await fixupTwice(at('stage'));
  rmSync(at('deps'), { recursive: true });
  expect(run(program(at('other')), [module])).toBe('2\n');
});

test.each([[['libplugin.so.1', 'libplugin.so']], [['libplugin.so', 'libplugin.so.1']], [['libplugin.so']]])(
  'a library that is also given as the plugins %s stays one file',
  async (names) => {
    const at = folder();
    const source = 'static int calls; int libplugin(void) { return ++calls; }';
    const library = build(
      ['gcc'],
      at('build/libplugin.so.1'),
      source,
      '-shared',
      '-fPIC',
      '-Wl,-soname,libplugin.so.1',
    );
    symlinkSync('libplugin.so.1', at('build/libplugin.so'));
    const app = program(at('build/app'), { needs: [library], runpath: at('build') });
    await fixupTwice(app, { plugin: names.map((name) => at(`build/${name}`)), out: at('dist') });
    rmSync(at('build'), { recursive: true });
    for (const name of ['libplugin.so', 'libplugin.so.1']) expect(run(at('dist/bin/app'), [name])).toBe('3\n');
  },
);

test('links that leave a folder of plugins are replaced by what they lead to, once', async () => {
  const at = folder();
  sharedLibrary(at('modules/libown.so'));
  sharedLibrary(at('elsewhere/libplugin.so'), { needs: [sharedLibrary(at('deps/libdep.so'))], runpath: at('deps') });
  writeFiles(at(), { 'site.conf': 'setting' });
  const links = {
    more: '../elsewhere',
    'one.conf': at('site.conf'),
    'two.conf': '../site.conf',
    'own.so': at('modules/libown.so'),
  };
  for (const [name, target] of Object.entries(links)) symlinkSync(target, at(`modules/${name}`));
  symlinkSync('../modules', at('elsewhere/back'));
  const options = { plugin: [at('modules')], out: at('dist') };
  await fixupTwice(program(at('app')), options);
  const isLink = (name) => lstatSync(at(`dist/lib/modules/${name}`)).isSymbolicLink();
  expect([...Object.keys(links), 'more/back'].filter(isLink)).toEqual(['two.conf', 'own.so', 'more/back']);
  expect(readFileSync(at('dist/lib/modules/two.conf'), 'utf8')).toBe('setting');
  expect(run(at('dist/bin/app'), [at('dist/lib/modules/more/libplugin.so')])).toBe('2\n');
  symlinkSync(at('absent'), at('modules/stale'));
  await expect(fixup(at('app'), options)).rejects.toThrow(/modules\/stale: this link to .* leads nowhere/);
});

test.each([
  ['filter', 'libreal.so'],
  ['auxiliary', 'libreal.so'],
  ['filter', undefined],
])('the library behind a %s named %s is bundled', async (kind, name) => {
  const at = folder();
  const real = build(['gcc'], at('deps/libreal.so'), 'int liba(void) { return 7; }', '-shared', '-fPIC');
  const filter = sharedLibrary(at('deps/liba.so'), { runpath: at('deps'), flags: [`-Wl,--${kind},${name ?? real}`] });
  await fixupTwice(program(at('app'), { needs: [filter], runpath: at('deps') }), { out: at('dist') });
  rmSync(at('deps'), { recursive: true });
  expect(run(at('dist/bin/app'))).toBe('7\n');
});

test.each([
  ['$LIB', 'lib'],
  ['$PLATFORM', 'x86_64'],
])('a bundle does not count on %s, which differs between machines', async (token, home) => {
  const at = folder();
  program(at('stage/bin/app'), { needs: [sharedLibrary(at(`stage/${home}/liba.so`))], runpath: `$ORIGIN/../${token}` });
  expect((await verify(at('stage'))).faults).toMatchObject([{ kind: 'missing' }]);
  await fixupTwice(at('stage'));
  expect(run(at('stage/bin/app'))).toBe('1\n');
});

test.each([
  [0o4755, 'setuid'],
  [0o2755, 'setgid'],
])('a program with the mode %d, %s, is refused only if it needs a bundled library', async (mode, word) => {
  const at = folder();
  chmodSync(program(at('stage/bin/helper')), mode);
  await fixupTwice(at('stage'));
  chmodSync(program(at('stage/bin/app'), { needs: [sharedLibrary(at('liba.so'))], runpath: at() }), mode);
  expect(await faultsOf(fixup(at('stage')))).toMatchObject([
    { subject: 'bin/app', cause: expect.stringContaining(word) },
  ]);
});

test.each([
  ['GLIBC_ABI_DT_RELR', 'glibc 2.36'],
  ['GLIBC_ABI_GNU2_TLS', 'glibc 2.43'],
  ['GLIBC_PRIVATE', 'takes recent from GLIBC_PRIVATE'],
])('%s breaks a promise of an old glibc', async (version, text) => {
  const at = folder();
  mkdirSync(at('stage'));
  const map = `${writeFiles(at(), { map: `GLIBC_2.17 { old; }; ${version} { recent; };` })}/map`;
  const cc = ['gcc', '-nostdlib'];
  const libc = build(
    cc,
    at('libc'),
    defining('old', 'recent'),
    '-shared',
    `-Wl,--version-script=${map},-soname,libc.so.6`,
  );
  const app = build(cc, at('stage/app'), calling(['old', 'recent'], '_start'), libc);
  expect((await verify(app, { minOs: '2.17' })).faults).toMatchObject([
    { kind: 'min-os', cause: expect.stringContaining(text) },
  ]);
});
