import { readdirSync, readFileSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { fixup, verify } from '../../../src/index.js';
import { dynamicNames, program, runIsolated, sharedLibrary } from '../../support/elf.js';
import { scratch, snapshot, writeFiles } from '../../support/files.js';
import { run, xbin } from '../../support/run.js';

function folder() {
  const root = scratch('fix up');
  return (path = '') => join(root, path);
}

async function fixupTwice(path, options = {}) {
  const result = await fixup(path, options);
  expect((await verify(result.path, options)).faults).toEqual([]);
  expect((await fixup(path, options)).changed).toEqual([]);
  return result;
}

const isSame = (left, right) => readFileSync(left).equals(readFileSync(right));

describe('fixup', () => {
  test("points to --sysroot when only this machine's own kind of a library is found", async () => {
    const at = folder();
    const cc = ['aarch64-linux-gnu-gcc'];
    const path = program(at('tool'), { cc, needs: [sharedLibrary(at('arm/liba.so'), { cc })] });
    sharedLibrary(at('native/liba.so'));
    await expect(fixup(path, { search: [at('native')] })).rejects.toThrow('name its root with --sysroot');
    await expect(fixup(path)).rejects.toThrow(/with --exclude\.$/);
    await fixup(path, { search: [at('arm')] });
    const { faults } = await verify(path, { arch: ['x86_64'] });
    expect(faults).toMatchObject([{ kind: 'slice', remedy: expect.stringContaining('ELF files hold only one') }]);
  });

  test('edits the program and what has a RUNPATH, and copies the rest as it is', async () => {
    const at = folder();
    const leaf = sharedLibrary(at('b/libleaf.so.1.2'), { soname: 'libleaf.so.1' });
    symlinkSync('libleaf.so.1.2', at('b/libleaf.so.1'));
    const leaky = sharedLibrary(at('a/libleaky.so'), { needs: [leaf], runpath: at('b') });
    const plain = sharedLibrary(at('a/libplain.so'), { needs: [sharedLibrary(at('a/libdeep.so'))] });
    const own = sharedLibrary(at('a/libown.so'), { needs: [sharedLibrary(at('a/libnear.so'))], runpath: '$ORIGIN' });
    program(at('stage/bin/app'), { needs: [leaky, plain, own], runpath: `$ORIGIN/../share/plugins:${at('a')}:` });
    const sources = snapshot(at('a'), { times: true });
    const { steps } = await fixupTwice(at('stage'), { search: [at('a')] });
    expect(steps.filter(({ edits }) => edits.length > 0).map(({ path }) => path)).toEqual([
      'bin/app',
      'lib/libleaky.so',
    ]);
    expect(dynamicNames(at('stage/bin/app')).at(-1)).toBe('RPATH $ORIGIN/../share/plugins:$ORIGIN/../lib');
    expect([plain, own].map((path) => isSame(path, path.replace('/a/', '/stage/lib/')))).toEqual([true, true]);
    expect(snapshot(at('a'), { times: true })).toEqual(sources);
    expect(runIsolated(at('stage'), ['bin/app'])).toBe('6\n');
  });

  test('a library whose RUNPATH has to stay gets the folder added', async () => {
    const at = folder();
    const needs = [
      sharedLibrary(at('deps/liba.so'), { needs: [sharedLibrary(at('deps/libb.so'))], runpath: '$ORIGIN/modules' }),
    ];
    await fixupTwice(program(at('app'), { needs }), { search: [at('deps')], out: at('dist') });
    expect(dynamicNames(at('dist/lib/liba.so')).at(-1)).toBe('RUNPATH $ORIGIN:$ORIGIN/modules');
    expect(runIsolated(at('dist'), ['bin/app'])).toBe('2\n');
  });

  test('an absolute DT_NEEDED becomes a name, and two libraries of one name stay two', async () => {
    const at = folder();
    program(at('stage/bin/one'), { needs: [sharedLibrary(at('one/libx.so'), { soname: false, value: 1 })] });
    for (const [name, value] of [
      ['two', 2],
      ['three', 3],
    ]) {
      program(at(`stage/bin/${name}`), { needs: [sharedLibrary(at(`${name}/libx.so`), { value })], runpath: at(name) });
    }
    await fixupTwice(at('stage'));
    expect(['one', 'two', 'three'].map((name) => runIsolated(at('stage'), [`bin/${name}`]))).toEqual([
      '1\n',
      '2\n',
      '3\n',
    ]);
  });

  test('plugins load in any of the programs, and libraries are used where the bundle has them', async () => {
    const at = folder();
    program(at('stage/bin/bare'));
    program(at('stage/bin/app'), { needs: [sharedLibrary(at('stage/lib/app/libprivate.so'), { value: 10 })] });
    sharedLibrary(at('stage/lib/plugins/libplugin.so'), {
      needs: [sharedLibrary(at('deps/libdep.so'))],
      runpath: at('deps'),
    });
    const bare = readFileSync(at('stage/bin/bare'));
    await fixupTwice(at('stage'));
    expect(readdirSync(at('stage/lib'))).toEqual(['app', 'libdep.so', 'plugins']);
    expect(readFileSync(at('stage/bin/bare')).equals(bare)).toBe(true);
    const plugin = '/moved here/lib/plugins/libplugin.so';
    expect(['bare', 'app'].map((name) => runIsolated(at('stage'), [`bin/${name}`, plugin]))).toEqual(['2\n', '12\n']);
  });

  test("in a prefix with headers, a library loads in someone else's program", async () => {
    const at = folder();
    const library = sharedLibrary(at('stage/lib/libplugin.so'), { needs: [sharedLibrary(at('deps/libdep.so'))] });
    program(join(writeFiles(at('stage'), { 'include/a.h': '' }), 'bin/app'), { needs: [library] });
    await fixupTwice(at('stage'), { search: [at('deps')] });
    expect(run(program(at('other')), [library])).toBe('2\n');
  });

  test('static programs, scripts, objects and debug files pass untouched', async () => {
    const at = folder();
    program(at('stage/bin/static'), { cc: ['musl-gcc'], flags: ['-static'] });
    writeFiles(at('stage'), { 'bin/script': '#!/bin/sh\n' });
    run('gcc', ['-c', '-xc', '/dev/null', '-o', at('stage/empty.o')]);
    run('objcopy', ['--only-keep-debug', program(at('app'), { runpath: '/build' }), at('stage/app.debug')]);
    expect((await fixupTwice(at('stage'))).changed).toEqual([]);
  });

  test('a musl program runs after a move', async () => {
    const at = folder();
    const cc = ['musl-gcc'];
    const needs = [sharedLibrary(at('deps/liba.so'), { cc, needs: [sharedLibrary(at('deps/libb.so'), { cc })] })];
    await fixupTwice(program(at('app'), { cc, needs, runpath: at('deps') }), { out: at('dist') });
    rmSync(at('deps'), { recursive: true });
    renameSync(at('dist'), at('moved'));
    expect(run(at('moved/bin/app'))).toBe('2\n');
  });

  test('--strip comes before the edit', async () => {
    const at = folder();
    await fixupTwice(program(at('app'), { needs: [sharedLibrary(at('liba.so'))] }), {
      search: [at()],
      out: at('dist'),
      strip: true,
    });
    for (const path of ['bin/app', 'lib/liba.so'])
      expect(run('readelf', ['-S', at(`dist/${path}`)])).not.toContain('.symtab');
    expect(run('readelf', ['-S', at('liba.so')])).toContain('.symtab');
    expect(runIsolated(at('dist'), ['bin/app'])).toBe('1\n');
  });

  test('a driver library is left to the system, unless it is included', async () => {
    const at = folder();
    program(at('app'), { needs: [sharedLibrary(at('deps/libGL.so.1'))], runpath: at('deps') });
    expect((await fixupTwice(at('app'), { out: at('plain') })).changed).toEqual(['bin/app']);
    await fixupTwice(at('app'), { out: at('whole'), include: ['libGL*'] });
    expect(runIsolated(at('whole'), ['bin/app'])).toBe('1\n');
  });

  test('a library that lacks a symbol version is refused', async () => {
    const at = folder();
    const versioned = (name) =>
      sharedLibrary(at(`${name}/libv.so`), {
        flags: [`-Wl,--version-script=${writeFiles(at(name), { map: `${name} { global: *; };` })}/map`],
      });
    versioned('OLD');
    program(at('app'), { needs: [versioned('NEW')] });
    await expect(fixup(at('app'), { search: [at('OLD')] })).rejects.toThrow(
      /app \(x86_64\): it needs NEW, which .*OLD\/libv\.so lacks/,
    );
  });
});

describe('verify', () => {
  test('reports the glibc version, and names the file and symbol that break --min-os', async () => {
    const at = folder();
    const needs = [
      sharedLibrary(at('liba.so'), {
        extra: 'unsigned arc4random(void); unsigned roll(void) { return arc4random(); }',
      }),
    ];
    await fixup(program(at('app'), { needs }), { search: [at()], out: at('dist') });
    expect(xbin(['verify', at('dist')])).toContain('It needs glibc 2.36 or later, for arc4random in lib/liba.so');
    expect((await verify(at('dist'), { minOs: '2.35' })).faults).toMatchObject([
      { subject: 'lib/liba.so', cause: 'it needs glibc 2.36 for arc4random, and --min-os promises 2.35' },
    ]);
    expect((await verify(at('dist/bin/app'), { minOs: '2.36', arch: ['amd64'] })).ok).toBe(true);
  });

  test.each([
    ['missing', () => ({ flags: ['-Wl,--no-as-needed', '-lstdc++'] })],
    ['outside', (at) => ({ needs: [sharedLibrary(at('liba.so'), { soname: false })] })],
    ['search-path', () => ({ runpath: '/home/me/build' })],
    ['search-path', () => ({ runpath: '$ORIGIN/../../lib' })],
    ['interpreter', () => ({ flags: ['-Wl,--dynamic-linker=/nix/store/x/ld-linux.so'] })],
  ])('finds a fault of the kind %s', async (kind, options) => {
    const at = folder();
    program(at('stage/bin/app'), options(at));
    expect((await verify(at('stage'))).faults).toMatchObject([{ kind }]);
  });
});
