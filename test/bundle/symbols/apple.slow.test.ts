import { copyFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { deps, fixup } from '../../../src/index.js';
import { dylib, executable, plugin } from '../../support/apple.js';
import { writeFiles } from '../../support/files.js';
import { run } from '../../support/run.js';
import { llvm } from '../../support/tools.js';
import { calling, defining, faultsOf, folder } from './support.js';

const library = (path, source, options = {}) =>
  dylib(path, { id: `@rpath/${path.split('/').at(-1)}`, source, ...options });
const planned = (path, search, options) => fixup(path, { search, dryRun: true, ...options });

describe.each([
  ['bind opcodes', '-no_fixup_chains'],
  ['chained fixups', '-fixup_chains'],
])('%s', (_, form) => {
  const built = { minOs: '13.0', flags: [form] };

  test('a function or a variable that the library has lost is a fault; weak and dynamic ones are none', async () => {
    const at = folder();
    const kept = defining('add', 'adder', 'kept');
    const linked = library(at('new/libk.dylib'), `${kept} ${defining('added', 'maybe')} int level[9];`, built);
    library(at('old/libk.dylib'), kept, built);
    const source = `extern int level[]; int *inner = level + 4; __attribute__((weak_import)) int maybe(void);
      int (*weak)(void) = maybe; int getpid(void); int pid(void) { return getpid(); }
      ${calling(['add', 'added', 'kept', 'looked_up'])}`;
    const app = executable(at('app'), { ...built, source, flags: [form, linked, '-U', '_looked_up'] });
    const faults = await faultsOf(planned(app, [at('old')]));
    expect(faults).toMatchObject([
      { kind: 'symbol', subject: 'app', cause: expect.stringContaining('old/libk.dylib lacks') },
    ]);
    expect(faults[0].symbols.sort()).toEqual(['_added', '_level']);
    expect(await faultsOf(planned(app, [at('old')], { allowUndefined: ['added', '_lev*'] }))).toEqual([]);
    const { steps } = await planned(app, [at('old'), at('new')]);
    expect(steps.flatMap(({ sources }) => sources)).toEqual([linked]);
  });

  test('a symbol binds in the library that it names, and in what that one re-exports', async () => {
    const at = folder();
    const inner = library(at('new/libinner.dylib'), defining('deep'), built);
    const outer = library(at('new/libouter.dylib'), defining('top'), {
      ...built,
      rpaths: ['@loader_path/'],
      flags: [form, '-reexport_library', inner],
    });
    const app = executable(at('app'), { ...built, source: calling(['top', 'deep']), flags: [form, outer] });
    expect(await faultsOf(planned(app, [at('new')]))).toEqual([]);
    library(at('old/libinner.dylib'), defining('other'), built);
    copyFileSync(outer, at('old/libouter.dylib'));
    expect(await faultsOf(planned(app, [at('old')]))).toMatchObject([{ symbols: ['_deep'] }]);
    library(at('old/libouter.dylib'), defining('top'), { ...built, flags: [form, inner] });
    library(at('old/libinner.dylib'), defining('deep'), built);
    expect(await faultsOf(planned(app, [at('old')]))).toMatchObject([{ symbols: ['_deep'] }]);
  });
});

test("a re-exported system library may have anything, and a plugin's host symbols are no fault", async () => {
  const at = folder();
  const stub = "--- !tapi-tbd\ntbd-version: 4\ntargets: [ arm64-macos ]\ninstall-name: '/usr/lib/libz.1.dylib'\n...\n";
  writeFiles(at(), { 'z.tbd': stub });
  library(at('shim/libk.dylib'), defining('kept'), { flags: ['-reexport_library', at('z.tbd')] });
  const linked = library(at('new/libk.dylib'), defining('deflate'));
  const host = executable(at('host'), { source: defining('main', 'host_log') });
  const module = plugin(at('p.so'), {
    source: calling(['deflate', 'host_log'], 'run'),
    flags: [linked, '-bundle_loader', host],
  });
  expect(await faultsOf(planned(module, [at('shim')]))).toEqual([]);
});

test('each slice takes the first library that has its symbols', async () => {
  const at = folder();
  const archs = ['x86_64', 'arm64'];
  const linked = library(at('new/libk.dylib'), defining('f'), { archs });
  const half = library(at('old/libk.dylib'), `int g;\n#ifdef __x86_64__\n${defining('f')}\n#endif`, { archs });
  const app = executable(at('app'), { archs, source: calling(['f']), flags: [linked] });
  expect(run(llvm('llvm-nm'), ['--arch=arm64', half])).not.toContain('_f');
  expect(await faultsOf(planned(app, [at('old')]))).toMatchObject([{ archs: ['arm64'] }]);
  const { roots } = await deps(app, { search: [at('old'), at('new')] });
  const chosen = roots.map(({ arch, dependencies }) => [arch, dependencies.find(({ path }) => path).path]);
  expect(Object.fromEntries(chosen)).toEqual({ x86_64: half, arm64: linked });
});

test.each([
  ['10.13', true],
  ['11.0', false],
])('a lower compatibility version in a library for macOS %s: fault %s', async (minOs, isFault) => {
  const at = folder();
  const built = { archs: ['x86_64'], minOs };
  const [, linked] = ['1.2', '2'].map((version) =>
    library(at(`${version}/libk.dylib`), defining('f'), { ...built, flags: ['-compatibility_version', version] }),
  );
  const app = executable(at('app'), { ...built, source: calling(['f']), flags: [linked] });
  const { faults = [], warnings = [] } = await planned(app, [at('1.2')]).catch((error) => error);
  const said = [expect.stringContaining('it needs compatibility version 2.0.0')];
  expect([faults.map(({ cause }) => cause), warnings]).toEqual(isFault ? [said, []] : [[], said]);
  const [{ dependencies }] = (await deps(app, { search: [at('1.2'), at('2')] })).roots;
  const { path, rejected } = dependencies.find(({ name }) => name.includes('libk'));
  expect([path, rejected.at(-1).why]).toEqual([
    linked,
    'too old: it lacks compatibility version 2.0.0, which app needs',
  ]);
});
