import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { expect, test } from 'vitest';
import { deps, fixup, verify } from '../../../src/index.js';
import { snapshot, writeFiles } from '../../support/files.js';
import { run, xbin } from '../../support/run.js';
import { llvm } from '../../support/tools.js';
import { wine } from '../../support/wine.js';
import { build, calling, defining, faultsOf, folder } from './support.js';

const TRIPLE = 'x86_64-w64-mingw32';
const GCC = [`${TRIPLE}-gcc`];
const lld = (arch = 'x86_64') => [llvm('clang'), `--target=${arch}-windows-msvc`, '-fuse-ld=lld', '-nostdlib'];

/** A DLL with these lines of a .def file. Returns its import library. */
function dll(path, exported, { cc = lld(), source = '', flags = [] } = {}) {
  const own = exported.filter((line) => !line.includes('=')).map((line) => line.split(' ')[0]);
  writeFiles(dirname(path), { 'a.def': `LIBRARY "${basename(path)}"\nEXPORTS\n${exported.join('\n')}\n` });
  const linker = ['-noentry', `-def:${dirname(path)}/a.def`, `-implib:${path}.lib`].flatMap((flag) => [
    '-Xlinker',
    flag,
  ]);
  build(cc, path, `${defining(...own)} ${source}`, '-shared', ...linker, ...flags);
  rmSync(`${dirname(path)}/a.def`);
  return `${path}.lib`;
}

const exe = (path, names, flags, cc = lld()) =>
  build(
    cc,
    path,
    `${calling(names, 'start')} void __delayLoadHelper2(void) {}`,
    '-Wl,-entry:start,-subsystem:console',
    ...flags,
  );

test.each([
  ['a name', 'added', 'added', [], lld()],
  ['a name, in 32 bits', 'added', 'added', [], lld('i686')],
  ['an ordinal', 'added @7 NONAME', '#7', [], lld()],
  ['a delay import', 'added', 'added', ['-Wl,-delayload:dep.dll'], lld()],
])('%s that the DLL lacks is a fault, and --search passes over that DLL', async (_, line, symbol, flags, cc) => {
  const at = folder();
  const kept = ['add @1', 'kept @9'];
  dll(at('old/dep.dll'), kept, { cc });
  const app = exe(
    at('app.exe'),
    ['add', 'added', 'kept'],
    [dll(at('new/dep.dll'), [...kept, line], { cc }), ...flags],
    cc,
  );
  expect(await faultsOf(fixup(app, { search: [at('old')] }))).toMatchObject([
    { kind: 'symbol', subject: 'app.exe', cause: `it needs ${symbol}, which old/dep.dll lacks` },
  ]);
  await fixup(app, { search: [at('old'), at('new')] });
  expect(readFileSync(at('dep.dll')).equals(readFileSync(at('new/dep.dll')))).toBe(true);
});

test('a forwarded export brings its DLL along, and must be there', async () => {
  const at = folder();
  dll(at('libs/real.dll'), ['actual', 'numbered @5']);
  const shim = dll(at('libs/shim.dll'), [
    'f = real.actual',
    'g = real.#5',
    'tick = kernel32.GetTickCount',
    'unused = absent.h',
  ]);
  const app = exe(at('app.exe'), ['f', 'g'], [shim]);
  const { changed, warnings } = await fixup(app, { search: [at('libs')], out: at('dist') });
  expect(changed.sort()).toEqual(['bin/app.exe', 'bin/real.dll', 'bin/shim.dll', 'share/xbin-deployed.json']);
  expect(warnings).toEqual([expect.stringContaining('can use absent.dll')]);
  expect(wine(at('dist/bin/app.exe')).status).toBe(0);

  dll(at('dist/bin/real.dll'), ['numbered @5']);
  expect(wine(at('dist/bin/app.exe')).status).not.toBe(0);
  expect((await verify(at('dist'))).faults).toMatchObject([{ cause: 'it needs f, which bin/real.dll lacks' }]);
  rmSync(at('dist/bin/real.dll'));
  expect((await verify(at('dist'))).faults).toMatchObject([
    { symbols: ['f', 'g'], details: ['It is forwarded to real.dll, which was not found.'] },
  ]);
});

function resources(at, script, files = {}) {
  writeFiles(at('rc'), { 'a.rc': script, ...files });
  run(`${TRIPLE}-windres`, ['a.rc', '-O', 'res', '-o', 'a.res'], { cwd: at('rc') });
  return at('rc/a.res');
}

test('a Visual C++ runtime must be as new as the toolset, by its stated version or else by its linker', async () => {
  const at = folder();
  const linkedBy = (path, minor) => {
    const bytes = readFileSync(path);
    bytes[bytes.readUInt32LE(60) + 27] = minor;
    writeFileSync(path, bytes);
  };
  const stated = resources(at, '1 VERSIONINFO FILEVERSION 14,42,1,0 BEGIN END');
  const runtime = dll(at('new/msvcp140.dll'), ['lock'], { flags: [stated] });
  dll(at('old/msvcp140.dll'), ['lock']);
  const app = exe(at('app.exe'), ['lock'], [runtime]);
  for (const [path, minor] of [
    [app, 40],
    [at('old/msvcp140.dll'), 29],
    [at('new/msvcp140.dll'), 38],
  ])
    linkedBy(path, minor);
  expect(await faultsOf(fixup(app, { search: [at('old')] }))).toMatchObject([
    { kind: 'version', cause: expect.stringContaining('version 14.40 of the Visual C++ runtime') },
  ]);
  const [{ dependencies }] = (await deps(app, { search: [at('old'), at('new')] })).roots;
  expect(dependencies).toMatchObject([{ path: at('new/msvcp140.dll') }]);
  expect(xbin(['verify', app])).toMatch(/must supply the Visual C\+\+ runtime \(msvcp140\.dll\)\n$/);
});

test("a private assembly is found through the program's manifest, and is copied whole", async () => {
  const at = folder();
  const assembly = (body) =>
    `<assembly xmlns="urn:schemas-microsoft-com:asm.v1" manifestVersion="1.0">${body}</assembly>`;
  const identity = '<assemblyIdentity type="win32" name="libs" version="1.0.0.0"/>';
  const manifest = assembly(`<!-- <dependency><assemblyIdentity name="gone"/></dependency> -->
    <dependency><dependentAssembly>${identity}</dependentAssembly></dependency>`);
  const inner = dll(at('app/libs/inner.dll'), ['inner']);
  const outer = dll(at('app/libs/outer.dll'), ['outer'], { source: calling(['inner'], 'use'), flags: [inner] });
  writeFiles(at('app/libs'), {
    'libs.manifest': assembly(`${identity}<file name="outer.dll"/><file name='Inner.dll'/>`),
  });
  const app = exe(at('app/p.exe'), ['outer', 'inner'], [outer, inner, resources(at, '1 24 "m"', { m: manifest })]);
  const before = snapshot(at('app'));
  for (const path of [at('app'), app]) {
    expect(await verify(path)).toMatchObject({ faults: [], binaries: 3 });
    await fixup(path);
  }
  expect(snapshot(at('app'))).toEqual(before);

  await fixup(app, { out: at('dist') });
  expect(readdirSync(at('dist/bin'))).toEqual(['libs', 'p.exe']);
  expect((await fixup(app, { out: at('dist') })).changed).toEqual([]);
  expect(wine(at('dist/bin/p.exe')).status).toBe(0);
  rmSync(at('dist/bin/libs/libs.manifest'));
  expect(wine(at('dist/bin/p.exe')).status).not.toBe(0);
  expect((await verify(at('dist'))).faults.map(({ kind }) => kind)).toContain('layout');
});

test("a driver's DLLs are the user's to supply, and Windows' own go without saying", async () => {
  const at = folder();
  const names = ['vulkan-1.dll', 'nvcuda.dll', 'OpenCL.dll', 'hhctrl.ocx', 'WinHvPlatform.dll'];
  const symbols = names.map((_, index) => `f${index}`);
  const app = exe(
    at('app/p.exe'),
    symbols,
    names.map((name, index) => dll(at(`sdk/${name}`), [symbols[index]])),
  );
  const { faults, systemLibraries } = await verify(app);
  expect([faults, systemLibraries.map(({ name }) => name)]).toEqual([[], ['nvcuda.dll', 'OpenCL.dll', 'vulkan-1.dll']]);
  expect((await fixup(app, { search: [at('sdk')] })).changed.sort()).toEqual([
    'OpenCL.dll',
    'share/xbin-deployed.json',
    'vulkan-1.dll',
  ]);
});

test("an add-on for another processor keeps its DLLs beside it, apart from the program's", async () => {
  const at = folder();
  exe(at('app/p.exe'), ['f'], [dll(at('app/dep.dll'), ['f'])]);
  const cc = lld('i686');
  dll(at('app/win32-ia32/addon.dll'), ['run'], {
    cc,
    source: calling(['f'], 'use'),
    flags: [dll(at('app/win32-ia32/dep.dll'), ['f'], { cc })],
  });
  expect((await fixup(at('app'))).changed).toEqual([]);
  expect(await verify(at('app'), { arch: ['x64'] })).toMatchObject({ faults: [], warnings: [] });
});

test.each([
  ['Arch', `${TRIPLE}/lib`, `${TRIPLE}/bin`],
  ['Fedora', `${TRIPLE}/sys-root/mingw/lib`, `${TRIPLE}/sys-root/mingw/bin`],
  ['MSYS2', 'lib', 'bin'],
])("the MinGW runtime is found in %s's layout", (_, startFiles, runtime) => {
  const at = folder();
  const compiler = `#!/bin/sh\ncase $1 in *=crt2.o) echo '${at(`usr/${startFiles}/crt2.o`)}' ;; *) echo "\${1#*=}" ;; esac\n`;
  writeFiles(at('usr'), { [`bin/${TRIPLE}-g++`]: compiler, [`${startFiles}/crt2.o`]: '' });
  chmodSync(at(`usr/bin/${TRIPLE}-g++`), 0o755);
  const app = build(GCC, at('app/p.exe'), calling(['f']), dll(at(`usr/${runtime}/libmcfgthread-1.dll`), ['f']));
  xbin(['fixup', app], { env: { PATH: at('usr/bin') } });
  expect(existsSync(at('app/libmcfgthread-1.dll'))).toBe(true);
});
