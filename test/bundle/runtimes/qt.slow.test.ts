import { mkdirSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { fixup, verify } from '../../../src/index.js';
import { app, dylib, framework, UNIVERSAL } from '../../support/apple.js';
import { expectSoundBundle } from '../../support/apple-checks.js';
import { program, runIsolated, sharedLibrary } from '../../support/elf.js';
import { scratch, writeFiles } from '../../support/files.js';
import { run } from '../../support/run.js';

function folder() {
  const root = scratch('qt app');
  return (path = '') => join(root, path);
}

const filesIn = (path) =>
  readdirSync(path, { recursive: true })
    .filter((name) => name.includes('/'))
    .sort();

const WIDGETS = `#include <QApplication>
#include <QPushButton>
int main(int argc, char **argv) {
  QApplication application(argc, argv);
  QPushButton button;
  return button.grab().save(argv[1], "JPEG") ? 0 : 1;
}`;

test.each([6, 5])(
  "a real Qt %i program saves a JPEG through its bundled plugins, with the system's Qt hidden",
  async (major) => {
    const at = folder();
    const headers = `/usr/include/x86_64-linux-gnu/qt${major}`;
    const flags = [
      '-std=c++17',
      '-fPIC',
      `-I${headers}`,
      `-I${headers}/QtWidgets`,
      ...['Widgets', 'Gui', 'Core'].map((module) => `-lQt${major}${module}`),
    ];
    run('g++', ['-xc++', '-', ...flags, '-o', at('viewer')], { input: WIDGETS });
    const options = { out: at('dist'), include: ['*'] };
    await fixup(at('viewer'), options);
    expect(filesIn(at('dist/plugins'))).toEqual(
      expect.arrayContaining(['imageformats/libqjpeg.so', 'platforms/libqxcb.so']),
    );
    expect(readdirSync(at('dist/plugins'))).not.toContain('sqldrivers');
    expect((await verify(at('dist'))).faults).toEqual([]);
    expect((await fixup(at('viewer'), options)).changed).toEqual([]);
    expect((await fixup(at('dist'))).changed).toEqual([]);
    mkdirSync(at('work'));
    runIsolated(at('dist'), ['bin/viewer', '/work/button.jpg'], {
      work: at('work'),
      env: { QT_QPA_PLATFORM: 'offscreen' },
    });
    expect(readFileSync(at('work/button.jpg')).toString('hex', 0, 3)).toBe('ffd8ff');
  },
);

// The rest use stand-ins: libraries and plugins that have only Qt's names and layout.
describe('choosing plugins', () => {
  function installation() {
    const at = folder();
    const core = sharedLibrary(at('qt/lib/libQt6Core.so.6'));
    const needs = [core, ...['Gui', 'Sql'].map((module) => sharedLibrary(at(`qt/lib/libQt6${module}.so.6`)))];
    const gone = sharedLibrary(at('gone/libgone.so.5'));
    const add = (name, ...more) =>
      sharedLibrary(at(`qt/plugins/${name.replace('/', '/lib')}.so`), { needs: [core, ...more] });
    for (const name of [
      'platforms/qxcb',
      'platforms/qvnc',
      'imageformats/qjpeg',
      'imageformats/qpdf',
      'sqldrivers/qsqlite',
      'tls/qopenssl',
    ])
      add(name);
    add('sqldrivers/qsqlpsql', gone);
    sharedLibrary(at('qt/plugins/imageformats/libqfive.so'), { needs: [sharedLibrary(at('qt5/libQt5Core.so.5'))] });
    program(at('stage/bin/app'), { needs, runpath: at('qt/lib') });
    return { at, add, gone };
  }

  test('takes those of the linked modules, and leaves out with a warning one that cannot load', async () => {
    const { at } = installation();
    const { warnings } = await fixup(at('stage'));
    expect(filesIn(at('stage/plugins'))).toEqual([
      'imageformats/libqjpeg.so',
      'platforms/libqxcb.so',
      'sqldrivers/libqsqlite.so',
    ]);
    expect(warnings).toEqual([
      expect.stringMatching(/sqldrivers\/libqsqlpsql.so was left out, because libgone.so.5 was not found/),
    ]);
    expect(readFileSync(at('stage/bin/qt.conf'), 'utf8')).toBe('[Paths]\nPrefix = .\nPlugins = ../plugins\n');
  });

  test("options add and drop plugins, and the user's own qt.conf stays", async () => {
    const { at } = installation();
    writeFiles(at('stage'), { 'bin/qt.conf': 'mine' });
    await fixup(at('stage'), { qtInclude: ['qvnc', 'sqldrivers/qsqlite'], qtExclude: ['sqldrivers', 'qjp*'] });
    expect(filesIn(at('stage/plugins'))).toEqual([
      'platforms/libqvnc.so',
      'platforms/libqxcb.so',
      'sqldrivers/libqsqlite.so',
    ]);
    expect(readFileSync(at('stage/bin/qt.conf'), 'utf8')).toBe('mine');
  });

  test('one that was asked for, or the platform plugin, must be there and must load', async () => {
    const { at, add, gone } = installation();
    await expect(fixup(at('stage'), { qtInclude: ['qsqlpsql'] })).rejects.toThrow(
      /libgone.so.5.*not found\n\s+needed by {2}libqsqlpsql.so/,
    );
    await expect(fixup(at('stage'), { qtInclude: ['qsqlmisspelt'] })).rejects.toThrow(
      '--qt-include qsqlmisspelt: no Qt plugin matches',
    );
    add('platforms/qxcb', gone);
    await expect(fixup(at('stage'))).rejects.toThrow(/needed by {2}libqxcb.so/);
    rmSync(at('qt/plugins'), { recursive: true });
    await expect(fixup(at('stage'))).rejects.toThrow(/no platform plugin was found.*\n.*--qt-plugin-dir/);
    expect(readdirSync(at('stage'))).toEqual(['bin']);
  });
});

test('a macOS app gets PlugIns and Resources/qt.conf, joined from two thin installations', async () => {
  const at = folder();
  const names = ['Core', 'Gui'].map((module) => `@rpath/Qt${module}.framework/Versions/A/Qt${module}`);
  for (const arch of UNIVERSAL) {
    for (const id of names) framework(at(`${arch}/lib/${id.split('/')[1]}`), { archs: [arch], id });
    dylib(at(`${arch}/share/qt/plugins/platforms/libqcocoa.dylib`), {
      archs: [arch],
      id: 'libqcocoa.dylib',
      needs: names,
      rpaths: ['@loader_path/../../../../lib'],
    });
  }
  app(at('My.app'), { archs: UNIVERSAL, needs: names, rpaths: UNIVERSAL.map((arch) => at(`${arch}/lib`)) });
  await fixup(at('My.app'));
  expectSoundBundle(at('My.app'));
  expect(await verify(at('My.app'), { arch: UNIVERSAL })).toMatchObject({ faults: [], binaries: 4 });
  expect(filesIn(at('My.app/Contents/PlugIns'))).toEqual(['platforms/libqcocoa.dylib']);
  expect(readFileSync(at('My.app/Contents/Resources/qt.conf'), 'utf8')).toContain('Plugins = PlugIns\n');
  expect((await fixup(at('My.app'))).changed).toEqual([]);
});

test('a Windows program gets plugins/ and qt.conf beside it, without the debug plugins', async () => {
  const at = folder();
  const link = (path, symbol, needs = []) => {
    mkdirSync(dirname(at(path)), { recursive: true });
    const calls = needs.map((need) => need.replace(/.*\/|\.dll/g, ''));
    const input = `${calls.map((name) => `int ${name}(void);`).join('')} int ${symbol}(void) { return ${['0', ...calls].join('+').replace(/Qt\w+/g, '$&()')}; }`;
    run(
      'x86_64-w64-mingw32-gcc',
      [...(symbol === 'main' ? [] : ['-shared']), '-xc', '-', '-xnone', ...needs.map(at), '-o', at(path)],
      { input },
    );
    return path;
  };
  const [core, debug, gui] = ['Qt6Core', 'Qt6Cored', 'Qt6Gui'].map((name) => link(`qt/bin/${name}.dll`, name));
  link('qt/plugins/platforms/qwindows.dll', 'release', [core, gui]);
  link('qt/plugins/imageformats/qjpegd.dll', 'debug', [debug]);
  link('build/app.exe', 'main', [core, gui]);
  const options = { search: [at('qt/bin')] };
  expect((await fixup(at('build/app.exe'), options)).changed.sort()).toEqual([
    'Qt6Core.dll',
    'Qt6Gui.dll',
    'plugins/platforms/qwindows.dll',
    'qt.conf',
    'share/xbin-deployed.json',
  ]);
  expect(readFileSync(at('build/qt.conf'), 'utf8')).toContain('Plugins = plugins\n');
  expect((await fixup(at('build/app.exe'), options)).changed).toEqual([]);
});
