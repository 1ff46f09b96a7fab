import {
  chmodSync,
  copyFileSync,
  cpSync,
  existsSync,
  linkSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  rmSync,
  statSync,
  symlinkSync,
  utimesSync,
} from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { fixup, merge, sign, verify } from '../../../src/index.js';
import {
  app,
  architectures,
  dylib,
  executable,
  framework,
  loadCommands,
  plistOf,
  plugin,
  UNIVERSAL,
} from '../../support/apple.js';
import { expectSoundBundle } from '../../support/apple-checks.js';
import { replaceText, scratch, snapshot, writeFiles } from '../../support/files.js';
import { run } from '../../support/run.js';
import { llvm } from '../../support/tools.js';

function folder() {
  const root = scratch('fix up');
  return (path = '') => join(root, path);
}

/** Fixes up, has other readers check the result, and checks that a second run leaves it alone. */
async function fixupSoundly(path, options = {}) {
  const result = await fixup(path, options);
  expectSoundBundle(result.root);
  expect((await verify(result.path, options)).faults).toEqual([]);
  const before = snapshot(result.root, { times: true });
  expect((await fixup(path, options)).changed).toEqual([]);
  expect(snapshot(result.root, { times: true })).toEqual(before);
  return result;
}

const FRAMEWORKS = 'My.app/Contents/Frameworks';
const MAIN = 'My.app/Contents/MacOS/My';

describe('an app', () => {
  test('gets its libraries, frameworks and plugins, and the sources stay as they are', async () => {
    const at = folder();
    const archs = UNIVERSAL;
    dylib(at('deps/libb.1.2.dylib'), { archs, id: '@rpath/libb.1.dylib' });
    symlinkSync('libb.1.2.dylib', at('deps/libb.1.dylib'));
    chmodSync(dylib(at('deps/liba.dylib'), { archs, needs: ['@rpath/libb.1.dylib'], rpaths: [at('deps')] }), 0o444);
    const kit = framework(at('deps/Kit.framework'), { archs, needs: [at('deps/liba.dylib')] });
    plugin(at('deps/filter.so'), { archs, needs: [dylib(at('deps/libonly.dylib'), { archs })] });
    app(at('My.app'), { archs, needs: [at('deps/liba.dylib'), kit], rpaths: [at('build')] });
    app(at('My.app/Contents/Helpers/Helper.app'), { archs, needs: [at('deps/liba.dylib')] });
    writeFiles(at('My.app'), { 'Contents/Resources/en.lproj/é "q".strings': 'x' });
    const sources = snapshot(at('deps'), { times: true });

    await fixupSoundly(at('My.app'), { plugin: [at('deps/filter.so')] });
    expect(snapshot(at('deps'), { times: true })).toEqual(sources);
    expect(readdirSync(at(FRAMEWORKS))).toEqual(['Kit.framework', 'liba.dylib', 'libb.1.dylib', 'libonly.dylib']);
    expect(readdirSync(at('My.app/Contents/PlugIns'))).toEqual(['filter.so']);
    expect(statSync(at(`${FRAMEWORKS}/liba.dylib`)).mode & 0o777).toBe(0o644);
    for (const arch of archs) {
      expect(loadCommands(at(MAIN), arch)).toEqual({
        needs: ['@rpath/liba.dylib', '@rpath/Kit.framework/Versions/A/Kit'],
        rpaths: ['@loader_path/../Frameworks'],
      });
    }
    expect(readdirSync(at(`${FRAMEWORKS}/Kit.framework`))).toEqual(['Kit', 'Resources', 'Versions']);
    expect(readdirSync(at(`${FRAMEWORKS}/Kit.framework/Versions/A`))).toEqual(['Kit', 'Resources', '_CodeSignature']);
    expect(readlinkSync(at(`${FRAMEWORKS}/Kit.framework/Versions/Current`))).toBe('A');
  });

  test('comes out with the same bytes in place, as a copy, and from a file inside it', async () => {
    const at = folder();
    app(at('My.app'), { needs: [dylib(at('deps/liba.dylib'))] });
    cpSync(at('My.app'), at('other/My.app'), { recursive: true });
    const input = snapshot(at('My.app'), { times: true });
    await fixupSoundly(at('My.app'), { out: at('new/dist') });
    expect(snapshot(at('My.app'), { times: true })).toEqual(input);
    await fixup(at('My.app'));
    await fixup(at('other/My.app/Contents/MacOS/My'));
    expect(snapshot(at('new/dist/My.app'))).toEqual(snapshot(at('My.app')));
    expect(snapshot(at('other/My.app'))).toEqual(snapshot(at('My.app')));
  });

  test('has thin libraries from two prefixes joined, and keeps one that a single slice needs', async () => {
    const at = folder();
    const only = dylib(at('x86_64/libquad.dylib'), { archs: ['x86_64'] });
    for (const arch of UNIVERSAL) {
      const needs = [
        dylib(at(`${arch}/libz.dylib`), { archs: [arch] }),
        framework(at(`${arch}/Kit.framework`), { archs: [arch] }),
      ];
      app(at(`${arch}/My.app`), { archs: [arch], needs: arch === 'x86_64' ? [...needs, only] : needs });
      plugin(at(`${arch}/p.so`), { archs: [arch] });
    }
    await merge(
      UNIVERSAL.map((arch) => at(`${arch}/My.app`)),
      at('My.app'),
    );
    await fixupSoundly(at('My.app'), { plugin: UNIVERSAL.map((arch) => at(`${arch}/p.so`)) });
    for (const path of ['libz.dylib', 'Kit.framework/Kit', '../PlugIns/p.so'])
      expect(architectures(at(`${FRAMEWORKS}/${path}`)).sort()).toEqual(['arm64', 'x86_64']);
    expect(architectures(at(`${FRAMEWORKS}/libquad.dylib`))).toEqual(['x86_64']);
    expect((await verify(at('My.app'), { arch: UNIVERSAL })).ok).toBe(true);
  });

  test("leaves a vendor's library that needs no edit byte for byte, and gives the program the rpath", async () => {
    const at = folder();
    await sign(dylib(at('sdk/libb.dylib'), { id: '@rpath/libb.dylib' }));
    await sign(dylib(at('sdk/liba.dylib'), { id: '@rpath/liba.dylib', needs: ['@rpath/libb.dylib'] }));
    app(at('My.app'), { needs: [at('sdk/liba.dylib')] });
    await fixupSoundly(at('My.app'), { search: [at('sdk')] });
    expect(snapshot(at(FRAMEWORKS))).toEqual(snapshot(at('sdk')));
  });

  test("takes a framework's helpers, repairs its layout, and copies headers on request", async () => {
    const at = folder();
    const kit = framework(at('Kit.framework'));
    executable(at('Kit.framework/Versions/A/Helpers/tool'), { needs: [kit, dylib(at('libtool.dylib'))] });
    writeFiles(at(), { 'notes.txt': 'outside', 'site/x': '' });
    symlinkSync(at('notes.txt'), at('Kit.framework/Versions/A/Resources/notes.txt'));
    symlinkSync(at('site'), at('Kit.framework/Versions/A/Resources/site'));
    rmSync(at('Kit.framework/Versions/Current'));
    app(at('My.app'), { needs: [kit] });
    const { warnings } = await fixupSoundly(at('My.app'), { frameworkHeaders: true });
    const copy = at(`${FRAMEWORKS}/Kit.framework`);
    expect(readFileSync(join(copy, 'Resources/notes.txt'), 'utf8')).toBe('outside');
    expect(existsSync(join(copy, 'Versions/A/Headers/Kit.h'))).toBe(true);
    expect(existsSync(at(`${FRAMEWORKS}/libtool.dylib`))).toBe(true);
    expect(warnings).toEqual([expect.stringMatching(/Resources\/site was left out/)]);
  });

  test('takes a plug-in bundle whole', async () => {
    const at = folder();
    writeFiles(at('Fx.plugin'), {
      'Contents/Info.plist': plistOf({ CFBundleExecutable: 'Fx' }),
      'Contents/Resources/r': 'r',
    });
    plugin(at('Fx.plugin/Contents/MacOS/Fx'), { needs: [dylib(at('libfx.dylib'))] });
    await fixupSoundly(app(at('My.app')), { plugin: [at('Fx.plugin')] });
    expect(readdirSync(at('My.app/Contents/PlugIns/Fx.plugin/Contents'))).toEqual([
      'Info.plist',
      'MacOS',
      'Resources',
      '_CodeSignature',
    ]);
  });

  test('is stripped before it is edited and signed', async () => {
    const at = folder();
    const source = 'static int local_secret(void) { return 1; }\nint main(void) { return local_secret(); }\n';
    app(at('My.app'), { archs: UNIVERSAL, source, needs: [dylib(at('liba.dylib'), { archs: UNIVERSAL, source })] });
    await fixupSoundly(at('My.app'), { strip: true, stripTool: llvm('llvm-strip') });
    for (const path of [MAIN, `${FRAMEWORKS}/liba.dylib`])
      expect(run(llvm('llvm-nm'), ['--arch=all', at(path)])).not.toContain('local_secret');
    expect(run(llvm('llvm-nm'), [at('liba.dylib')])).toContain('local_secret');
  });
});

describe('names', () => {
  test('different libraries of one name, in any case, both arrive under distinct names and ids', async () => {
    const at = folder();
    const libraries = ['a/libx.dylib', 'b/libx.dylib', 'c/libX.dylib'].map((path) =>
      dylib(at(path), { id: '@rpath/libx.dylib' }),
    );
    app(at('My.app'), { needs: libraries });
    await fixupSoundly(at('My.app'));
    const files = readdirSync(at(FRAMEWORKS));
    expect(new Set(files.map((name) => name.toLowerCase())).size).toBe(3);
    expect(files.map((name) => loadCommands(at(`${FRAMEWORKS}/${name}`)).id)).toEqual(
      files.map((name) => `@rpath/${name}`),
    );
    const symbols = (path) => run(llvm('llvm-nm'), ['-j', path]);
    expect(loadCommands(at(MAIN)).needs.map((name) => symbols(at(name.replace('@rpath', FRAMEWORKS))))).toEqual(
      libraries.map(symbols),
    );
  });

  test('one library under two names is copied once, and the two links stay distinct', async () => {
    const at = folder();
    copyFileSync(dylib(at('libx.1.dylib')), at('libx.dylib'));
    app(at('My.app'), { needs: [at('libx.1.dylib'), at('libx.dylib')] });
    await fixupSoundly(at('My.app'));
    expect(readdirSync(at(FRAMEWORKS))).toEqual(['libx.1.dylib']);
    expect(loadCommands(at(MAIN)).needs).toEqual(['@rpath/libx.1.dylib', '@rpath/./libx.1.dylib']);
  });

  test('duplicate and outside rpaths go; those inside and the Swift runtime stay', async () => {
    const at = folder();
    const rpaths = ['/usr/lib/swift', '@loader_path/x', '@loader_path/y', '@loader_path/../../../lib', 'lib', '/build'];
    app(at('My.app'), { rpaths });
    // The linker drops a duplicate.
    replaceText(at(MAIN), '@loader_path/y', '@loader_path/x');
    await fixupSoundly(at('My.app'));
    expect(loadCommands(at(MAIN)).rpaths).toEqual(['/usr/lib/swift', '@loader_path/x']);
  });

  test('a name that an earlier rpath would capture leads straight to its library', async () => {
    const at = folder();
    dylib(at('My.app/Contents/old/libx.dylib'), { id: '@rpath/libold.dylib' });
    await fixupSoundly(app(at('My.app'), { needs: [dylib(at('libx.dylib'))], rpaths: ['@loader_path/../old'] }));
    expect(loadCommands(at(MAIN)).needs).toEqual(['@loader_path/../Frameworks/libx.dylib']);
  });

  test('an @ name that leaves the bundle is not taken for portable', async () => {
    const at = folder();
    dylib(at('libx.dylib'));
    await fixupSoundly(app(at('My.app'), { needs: ['@executable_path/../../../libx.dylib'] }));
    expect(loadCommands(at(MAIN)).needs).toEqual(['@rpath/libx.dylib']);
  });

  test.each([
    ['/twelve-chars', '@loader_path'],
    ['/six-c', '@rpath'],
  ])('a full header with names in %s gets %s names, and no rpath of its own', async (old, prefix) => {
    const at = folder();
    const files = [1, 2, 3, 4, 5, 6].map((index) =>
      `lib${index}-filler.dylib`.padStart(prefix === '@rpath' ? 24 : 17, 'x'),
    );
    for (const file of files) dylib(at(`deps/${file}`));
    const needs = files.map((file) => `${old}/${file}`);
    dylib(at('deps/libfull.dylib'), { id: '@rpath/libfull.dylib', needs, padding: false });
    await fixupSoundly(app(at('My.app'), { needs: ['@rpath/libfull.dylib'] }), { search: [at('deps')] });
    expect(loadCommands(at(`${FRAMEWORKS}/libfull.dylib`))).toMatchObject({
      needs: files.map((file) => `${prefix}/${file}`),
      rpaths: [],
    });
  });

  test('--exclude leaves a library alone, and --include takes one from the system, but never libSystem', async () => {
    const at = folder();
    for (const name of ['libz.1.dylib', 'libSystem.B.dylib'])
      dylib(at(`sdk/usr/lib/${name}`), { id: `/usr/lib/${name}` });
    const needs = [
      '/opt/X11/lib/libX11.6.dylib',
      '@rpath/Py.framework/Versions/3/Py',
      '/usr/lib/libz.1.dylib',
      '/usr/lib/libc++.1.dylib',
    ];
    app(at('My.app'), { needs, rpaths: ['/Library/Frameworks', at('build')] });
    await fixup(at('My.app'), { exclude: ['/opt/X11/*', 'Py.framework'], include: ['*'], sysroot: at('sdk') });
    expect(readdirSync(at(FRAMEWORKS))).toEqual(['libz.1.dylib']);
    expect(loadCommands(at(MAIN))).toEqual({
      needs: needs.with(2, '@rpath/libz.1.dylib'),
      rpaths: ['/Library/Frameworks', '@loader_path/../Frameworks'],
    });
  });

  test('a missing weak library is a warning', async () => {
    const { warnings } = await fixupSoundly(app(folder()('My.app'), { weak: ['/opt/libmaybe.dylib'] }));
    expect(warnings).toEqual([expect.stringContaining('can use /opt/libmaybe.dylib')]);
  });
});

describe('a prefix', () => {
  test('has every binary as a root, whatever its name or mode, and prefers its own libraries', async () => {
    const at = folder();
    const installed = dylib(at('usr/lib/libown.dylib'));
    dylib(at('stage/lib64/libown.1.dylib'), { id: installed });
    symlinkSync('lib64', at('stage/lib'));
    symlinkSync(at('stage/lib64/libown.1.dylib'), at('stage/lib64/libown.dylib'));
    executable(at('stage/bin/tool'), { needs: [installed] });
    chmodSync(plugin(at('stage/share/x/data.bin'), { needs: [dylib(at('libdep.dylib'))] }), 0o444);
    linkSync(at('stage/bin/tool'), at('hard-link'));
    const linked = readFileSync(at('hard-link'));
    await fixupSoundly(at('stage'));
    expect(readdirSync(at('stage/lib64'))).toEqual(['libdep.dylib', 'libown.1.dylib', 'libown.dylib']);
    expect(readlinkSync(at('stage/lib64/libown.dylib'))).toBe('libown.1.dylib');
    expect(readFileSync(at('hard-link')).equals(linked)).toBe(true);
    expect(statSync(at('stage/share/x/data.bin')).mode & 0o777).toBe(0o444);
  });

  test('makes each app in it self-contained on its own', async () => {
    const at = folder();
    dylib(at('stage/lib/libown.dylib'), { id: '@rpath/libown.dylib' });
    for (const name of ['One', 'Two'])
      app(at(`stage/${name}.app`), { needs: ['@rpath/libown.dylib'], rpaths: ['@loader_path/../../../lib'] });
    await fixupSoundly(at('stage'));
    for (const name of ['One', 'Two']) expectSoundBundle(at(`stage/${name}.app`));
  });

  test.each([
    [
      'headers',
      (at) =>
        executable(join(writeFiles(at('stage'), { 'include/a.h': '' }), 'bin/tool'), { needs: ['@rpath/liba.dylib'] }),
    ],
    ['only a plugin', (at) => plugin(at('stage/p.so'), { needs: ['@rpath/liba.dylib'] })],
  ])('with %s has libraries that load on their own', async (_, addUser) => {
    const at = folder();
    dylib(at('stage/lib/liba.dylib'), { id: '@rpath/liba.dylib', needs: ['@rpath/libb.dylib'] });
    dylib(at('deps/libb.dylib'), { id: '@rpath/libb.dylib' });
    addUser(at);
    await fixupSoundly(at('stage'), { search: [at('deps')] });
    expect(loadCommands(at('stage/lib/liba.dylib')).rpaths).toEqual(['@loader_path']);
  });

  test('takes a rebuilt library in place of the old copy', async () => {
    const at = folder();
    const link = () => executable(at('stage/bin/tool'), { needs: [dylib(at('libx.dylib'))] });
    link();
    await fixup(at('stage'), { libDir: 'libexec' });
    utimesSync(at('stage/libexec/libx.dylib'), 1000, 1000);
    link();
    await fixupSoundly(at('stage'), { libDir: 'libexec' });
    expect(readdirSync(at('stage/libexec'))).toEqual(['libx.dylib']);
    expect(run(llvm('llvm-nm'), ['-j', at('stage/libexec/libx.dylib')])).toBe(
      run(llvm('llvm-nm'), ['-j', at('libx.dylib')]),
    );
  });
});

describe('a lone binary', () => {
  test('gets lib/ beside it, and its neighbours are not touched', async () => {
    const at = folder();
    executable(at('tool'), { needs: [dylib(at('libx.dylib'))] });
    executable(at('other'), { needs: ['/absent/lib.dylib'] });
    dylib(at('lib/libunrelated.dylib'));
    const { tool, ...neighbours } = snapshot(at(), { times: true });
    expect((await fixup(at('tool'))).changed.sort()).toEqual(['lib/libx.dylib', 'share/xbin-deployed.json', 'tool']);
    expect(snapshot(at(), { times: true })).toMatchObject(neighbours);
    expect(loadCommands(at('tool'))).toEqual({ needs: ['@rpath/libx.dylib'], rpaths: ['@loader_path/lib'] });
    expect((await verify(at('tool'))).faults).toEqual([]);
    expect((await fixup(at('tool'))).changed).toEqual([]);
  });

  test('becomes bin/ and lib/ at --out, which programs can share', async () => {
    const at = folder();
    for (const name of ['one', 'two']) executable(at(name), { needs: [dylib(at(`${name}-deps/libx.dylib`))] });
    await fixupSoundly(at('one'), { out: at('dist') });
    utimesSync(at('dist/lib/libx.dylib'), 1000, 1000);
    await fixupSoundly(at('two'), { out: at('dist') });
    expect(readdirSync(at('dist/bin'))).toEqual(['one', 'two']);
    expect(readdirSync(at('dist/lib'))).toHaveLength(2);
  });

  test('can have its libraries in a folder above', async () => {
    const at = folder();
    executable(at('prefix/bin/tool'), { needs: [dylib(at('libx.dylib'))] });
    await fixupSoundly(at('prefix/bin/tool'), { libDir: '../lib' });
    expect(readdirSync(at('prefix/lib'))).toEqual(['libx.dylib']);
  });
});

describe('faults', () => {
  test('are reported together, and nothing changes', async () => {
    const at = folder();
    const good = dylib(at('libgood.dylib'), { needs: ['/absent/libdeep.dylib'], minOs: '14.0' });
    app(at('My.app'), { needs: [good, '@rpath/libgone.dylib'] });
    executable(at('My.app/Contents/MacOS/tight'), { needs: ['/libgood.dylib'], padding: false });
    symlinkSync('/etc', at('My.app/Contents/escape'));
    writeFiles(at('My.app'), { 'Contents/Resources/cut.dylib': readFileSync(good).subarray(0, 100) });
    const before = snapshot(at(), { times: true });
    for (const out of [undefined, at('new/dist')]) {
      const { faults, message } = await fixup(at('My.app'), { search: [at()], out }).catch((error) => error);
      expect(faults.map(({ kind }) => kind).sort()).toEqual([
        'format',
        'min-os',
        'missing',
        'missing',
        'no-room',
        'symlink',
      ]);
      expect(message).toMatch(/tight \(arm64\): its header is \d+ bytes too small.*\n.*-headerpad_max_install_names/);
      expect(snapshot(at(), { times: true })).toEqual(before);
    }
  });

  test('a library folder that links out of the bundle is never written through', async () => {
    const at = folder();
    mkdirSync(at('outside'));
    app(at('My.app'), { needs: [dylib(at('libx.dylib'))] });
    symlinkSync(at('outside'), at(FRAMEWORKS));
    await expect(fixup(at('My.app'))).rejects.toThrow('Contents/Frameworks: a folder is needed here');
    expect(readdirSync(at('outside'))).toEqual([]);
  });

  test('a name that means different libraries in two programs is a conflict', async () => {
    const at = folder();
    const shared = dylib(at('libshared.dylib'), { needs: ['@rpath/libx.dylib'] });
    for (const name of ['one', 'two']) {
      dylib(at(`${name}/libx.dylib`));
      executable(at(`stage/bin/${name}`), { needs: [shared], rpaths: [at(name)] });
    }
    await expect(fixup(at('stage'))).rejects.toThrow(
      '@rpath/libx.dylib means a different library in different programs',
    );
  });

  test('a dry run gives the plan and changes nothing', async () => {
    const at = folder();
    app(at('My.app'), { needs: [dylib(at('libx.dylib'))] });
    const before = snapshot(at(), { times: true });
    const { steps } = await fixup(at('My.app'), { dryRun: true });
    expect(snapshot(at(), { times: true })).toEqual(before);
    const archs = ['arm64'];
    expect(steps).toEqual([
      {
        path: 'Contents/Frameworks/libx.dylib',
        sources: [at('libx.dylib')],
        edits: [{ field: 'id', from: at('libx.dylib'), to: '@rpath/libx.dylib', archs }],
      },
      {
        path: 'Contents/MacOS/My',
        sources: [],
        edits: [
          { field: 'dependency', from: at('libx.dylib'), to: '@rpath/libx.dylib', archs },
          { field: 'search path', to: '@loader_path/../Frameworks', archs },
        ],
      },
      { path: 'Contents/Resources/share/xbin-deployed.json', sources: [], edits: [] },
    ]);
  });
});
