// Stand-ins: libraries and modules that have only the names and the layout of other systems' packages.
import {
  copyFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  symlinkSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { fixup } from '../../../src/index.js';
import { app, dylib, executable, framework, plistOf, plugin } from '../../support/apple.js';
import { expectSoundBundle } from '../../support/apple-checks.js';
import { writeFiles } from '../../support/files.js';
import { run } from '../../support/run.js';
import { wine } from '../../support/wine.js';
import { calling, compile, expectFinished, folder, libtoolArchive, moduleCache, namesIn } from './support.js';

const PIXBUF = 'lib/gdk-pixbuf-2.0/2.10.0';
const CODERS = 'lib/ImageMagick-7.1.1/modules-Q16HDRI/coders';
const ALL = 'gtk gdk-pixbuf gio gsettings gstreamer python tcl tk openssl nss imagemagick libmagic sdl2-compat'.split(
  ' ',
);
const DATA = [
  'share/icons/Adwaita/index.theme',
  'share/glib-2.0/schemas/gschemas.compiled',
  'share/misc/magic.mgc',
  'lib/python3.12/os.py',
  'lib/tcl8.6/init.tcl',
  'lib/tk8.6/tk.tcl',
];

const dataFiles = (...more) => Object.fromEntries([...DATA, ...more].map((path) => [path, path]));

/** The function that a stand-in library has: a real one where xbin goes by that. */
const functionOf = (name) =>
  name.includes('crypto') ? 'OSSL_PROVIDER_load' : name.includes('gio') ? 'g_settings_new' : name.replace(/\W/g, '_');
const sourceOf = (name, sdl3) =>
  `const char *${functionOf(name)}(void) { return "${name.includes('SDL2') ? sdl3 : name}"; }`;

function copyTo(source, paths) {
  for (const path of paths) {
    mkdirSync(dirname(path), { recursive: true });
    copyFileSync(source, path);
  }
}

const variablesIn = (path) =>
  Object.fromEntries(
    [...readFileSync(path, 'utf8').matchAll(/^\w+ (\w+)=(.*)/gm)].map(([, name, value]) => [name, value]),
  );

test("a macOS app gets Homebrew's runtimes, with code in PlugIns and data in Resources", async () => {
  const at = folder();
  const names = `gtk-3.0 gdk_pixbuf-2.0.0 gio-2.0.0 gstreamer-1.0.0 python3.12 tcl8.6 tk8.6 crypto.3 nss3
    MagickCore-7.Q16HDRI.10 magic.1 SDL2-2.0.0`.split(/\s+/);
  // Each package has a prefix of its own, a link in opt/, and links in the shared prefix.
  mkdirSync(at('brew/opt'), { recursive: true });
  const libraries = names.map((name) => {
    symlinkSync(`../Cellar/${name}/1.0`, at(`brew/opt/${name}`));
    const id = at(`brew/opt/${name}/lib/lib${name}.dylib`);
    return dylib(at(`brew/Cellar/${name}/1.0/lib/lib${name}.dylib`), {
      id,
      source: sourceOf(name, '@loader_path/libSDL3.dylib'),
    });
  });
  const modules = [`${PIXBUF}/loaders/svg.so`, 'lib/gio/modules/libgiognutls.so', 'lib/gstreamer-1.0/libgstcore.dylib'];
  const inKegs = [
    'python3.12/1.0/lib/python3.12/lib-dynload/_ssl.so',
    'crypto.3/1.0/lib/ossl-modules/legacy.dylib',
    'nss3/1.0/lib/libsoftokn3.dylib',
    `MagickCore-7.Q16HDRI.10/1.0/${CODERS}/png.so`,
  ];
  plugin(at('module'), { needs: [dylib(at('brew/lib/libcodec.dylib'))] });
  copyTo(
    at('module'),
    [...modules, ...inKegs.map((path) => `Cellar/${path}`)].map((path) => at(`brew/${path}`)),
  );
  dylib(at('brew/lib/libSDL3.dylib'));
  executable(at('brew/Cellar/gstreamer-1.0.0/1.0/libexec/gstreamer-1.0/gst-plugin-scanner'));
  writeFiles(at('brew'), {
    ...dataFiles('etc/openssl@3/openssl.cnf'),
    [`${PIXBUF}/loaders.cache`]: moduleCache(at(`brew/${modules[0]}`), '/gone/tiff.so'),
    [`Cellar/MagickCore-7.Q16HDRI.10/1.0/${CODERS}/png.la`]: libtoolArchive('png.so', at('brew')),
  });
  renameSync(at('brew/lib/python3.12/os.py'), at('brew/Cellar/python3.12/1.0/lib/python3.12/os.py'));
  app(at('My.app'), { source: calling(names.map(functionOf)), flags: libraries });

  const result = await fixup(at('My.app'));
  expect(result.warnings).toEqual([]);
  expect(namesIn(result)).toEqual(ALL);
  rmSync(at('brew'), { recursive: true });
  expectSoundBundle(at('My.app'));
  await expectFinished(at('My.app'));

  const contents = (path) => at(`My.app/Contents/${path}`);
  const variables = variablesIn(contents('Resources/xbin-env.txt'));
  const found = (name, file = '') => realpathSync(join(variables[name].replace('{bundle}', at('My.app')), file));
  expect(found('GIO_MODULE_DIR', 'libgiognutls.so')).toBe(contents('PlugIns/gio/modules/libgiognutls.so'));
  expect(found('GST_PLUGIN_SYSTEM_PATH_1_0', 'libgstcore.dylib')).toBe(
    contents('PlugIns/gstreamer-1_0/libgstcore.dylib'),
  );
  expect(found('GST_PLUGIN_SCANNER_1_0')).toBe(contents('MacOS/gst-plugin-scanner'));
  expect(found('PYTHONHOME', 'lib/python3.12/lib-dynload/_ssl.so')).toContain('/PlugIns/');
  expect(found('OPENSSL_MODULES', 'legacy.dylib')).toContain('/PlugIns/');
  expect(readFileSync(found('MAGICK_CODER_MODULE_PATH', 'png.la'), 'utf8')).toBe(libtoolArchive('png.so', ''));
  for (const [name, file] of [
    ['XDG_DATA_DIRS', 'icons/Adwaita'],
    ['TCL_LIBRARY', 'init.tcl'],
    ['TK_LIBRARY', 'tk.tcl'],
    ['MAGIC'],
    ['OPENSSL_CONF'],
  ])
    expect(found(name, file)).toContain('/Resources/');
  const cache = readFileSync(found('GDK_PIXBUF_MODULE_FILE'), 'utf8');
  expect(cache.match(/^".*\.so"/gm)).toEqual([`"@executable_path/../Resources/${modules[0]}"`]);
  expect(readdirSync(contents('Frameworks'))).toEqual(
    expect.arrayContaining(['libSDL3.dylib', 'libsoftokn3.dylib', 'libcodec.dylib']),
  );
  for (const place of ['Frameworks', 'PlugIns', 'MacOS']) {
    const files = readdirSync(contents(place), { recursive: true, withFileTypes: true }).filter((each) =>
      each.isFile(),
    );
    for (const { parentPath, name } of files)
      expect(readFileSync(join(parentPath, name)).toString('hex', 0, 4), name).toBe('cffaedfe');
  }
});

test("a Windows program gets MSYS2's runtimes, and loads their modules under Wine", async () => {
  const at = folder();
  const cc = (path, source, flags) => compile(at(path), source, flags, 'x86_64-w64-mingw32-gcc');
  const dll = (path, source, flags = []) =>
    cc(path, `__declspec(dllexport) ${source}`, ['-shared', '-nostdlib', '-Wl,-e,0', ...flags]);
  const names =
    `libgtk-3-0 libgdk_pixbuf-2.0-0 libgio-2.0-0 libgstreamer-1.0-0 libpython3.12 tcl86 tk86 libcrypto-3-x64 nss3
    libMagickCore-7.Q16HDRI-10 libmagic-1 SDL2`.split(/\s+/);
  const libraries = names.map((name) => dll(`ucrt64/bin/${name}.dll`, sourceOf(name, 'SDL3.dll')));
  dll('module.dll', 'int work(void) { int codec(void); return codec(); }', [
    dll('ucrt64/bin/codec.dll', 'int codec(void) { return 1; }'),
  ]);
  const byThemselves = [
    `${PIXBUF}/loaders/svg.dll`,
    'lib/gio/modules/libgiognutls.dll',
    'lib/gstreamer-1.0/libgstcore.dll',
    'lib/python3.12/lib-dynload/_ssl.pyd',
    'bin/softokn3.dll',
    'bin/SDL3.dll',
  ];
  copyTo(
    at('module.dll'),
    [...byThemselves, 'lib/ossl-modules/legacy.dll', `${CODERS}/png.dll`].map((path) => at(`ucrt64/${path}`)),
  );
  cc('ucrt64/bin/gspawn-win64-helper.exe', calling([]));
  writeFiles(at('ucrt64'), {
    ...dataFiles('etc/ssl/openssl.cnf'),
    [`${PIXBUF}/loaders.cache`]: moduleCache(
      'C:\\msys64\\ucrt64\\lib\\gdk-pixbuf-2.0\\2.10.0\\loaders\\svg.dll',
    ).replaceAll('\n', '\r\n'),
  });
  const body = `for (int each = 1; each < argc; each++) {
    char path[999];
    ExpandEnvironmentStringsA(argv[each], path, sizeof path);
    HMODULE module = LoadLibraryA(path);
    putchar(module ? '0' + GetProcAddress(module, "work")() : GetFileAttributesA(path) == -1 ? '-' : 'f');
  } return 0;`;
  cc('build/app.exe', `#include <stdio.h>\n#include <windows.h>\n${calling(names.map(functionOf), body)}`, libraries);

  const result = await fixup(at('build/app.exe'), { out: at('dist'), sysroot: at('ucrt64') });
  expect(result.warnings).toEqual([]);
  expect(namesIn(result)).toEqual(ALL);
  rmSync(at('ucrt64'), { recursive: true });
  await expectFinished(at('dist'));
  const [entry] = readFileSync(at(`dist/${PIXBUF}/loaders.cache`), 'utf8').split('\r\n');
  expect(JSON.parse(entry)).toBe(byThemselves[0].replaceAll('/', '\\'));
  for (const path of [...DATA, 'bin/gspawn-win64-helper.exe']) expect(existsSync(at(`dist/${path}`)), path).toBe(true);
  const byVariable = [
    '%OPENSSL_MODULES%\\legacy.dll',
    '%MAGICK_CODER_MODULE_PATH%\\png.dll',
    '%MAGIC%',
    '%OPENSSL_CONF%',
  ];
  const args = [...byThemselves.map((path) => `Z:${at(`dist/${path}`).replaceAll('/', '\\')}`), ...byVariable];
  expect(wine(at('dist/bin/app.exe'), args)).toEqual({ status: 0, stdout: '11111111ff' });
});

test("a program for another processor gets the sysroot's runtime, through its absolute links", async () => {
  const at = folder();
  const cc = (path, source, flags) => compile(at(path), source, flags, 'aarch64-linux-gnu-gcc');
  const lib = 'usr/lib/aarch64-linux-gnu';
  const shared = (path, source, flags = []) =>
    cc(`root/${lib}/${path}`, source, ['-shared', '-fPIC', `-Wl,-soname,${basename(path)}`, ...flags]);
  const opens = `#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
void load(void) {
  char name[99];
  fscanf(fopen(getenv("GDK_PIXBUF_MODULE_FILE"), "r"), "\\"%[^\\"]", name);
  printf("%d", ((int (*)(void))dlsym(dlopen(name, RTLD_NOW), "work"))());
}`;
  const library = shared('libgdk_pixbuf-2.0.so.0', opens);
  const loader = 'gdk-pixbuf-2.0/2.10.0/loaders/svg.so';
  shared(loader, 'int codec(void); int work(void) { return codec(); }', [
    shared('libcodec.so.1', 'int codec(void) { return 7; }'),
  ]);
  writeFiles(at('root'), {
    [`${lib}/gdk-pixbuf-2.0/2.10.0/loaders.cache`]: moduleCache(`/${lib}/${loader}`),
    'var/mime/mime.cache': 'theirs',
  });
  mkdirSync(at('root/usr/share'));
  symlinkSync('/var/mime', at('root/usr/share/mime'));
  cc('app', calling(['load']), [library]);

  expect((await fixup(at('app'), { out: at('dist'), sysroot: at('root') })).warnings).toEqual([]);
  expect(readFileSync(at('dist/share/mime/mime.cache'), 'utf8')).toBe('theirs');
  expect(run('qemu-aarch64', ['-L', '/usr/aarch64-linux-gnu', at('dist/bin/app')])).toBe('7');
  await expectFinished(at('dist'));
});

test("a macOS app gets the QML, translations and Python that lie around Homebrew's frameworks", async () => {
  const at = folder();
  const [core, qml] = ['Core', 'Qml'].map((module) => framework(at(`brew/Cellar/qt/6.8/lib/Qt${module}.framework`)));
  dylib(at('brew/Cellar/qt/6.8/share/qt/qml/QtQuick/libquick.dylib'), { needs: [core, qml] });
  writeFiles(at('brew/Cellar/qt/6.8/share/qt'), {
    'qml/QtQuick/qmldir': 'plugin quick',
    'translations/qtbase_de.qm': '',
    'translations/designer_de.qm': '',
  });
  const python = at('brew/Cellar/python/3.12/Frameworks/Python.framework/Versions/3.12');
  const info = plistOf({ CFBundleExecutable: 'Python', CFBundleIdentifier: 'org.python.python' });
  writeFiles(python, { 'Resources/Info.plist': info, 'lib/python3.12/os.py': '' });
  plugin(join(python, 'lib/python3.12/lib-dynload/_json.so'));
  app(at('My.app'), { needs: [core, qml, dylib(join(python, 'Python'))] });

  expect((await fixup(at('My.app'))).warnings).toEqual([]);
  rmSync(at('brew'), { recursive: true });
  expectSoundBundle(at('My.app'));
  await expectFinished(at('My.app'));
  const resources = (path) => at(`My.app/Contents/Resources/${path}`);
  expect(readFileSync(resources('qt.conf'), 'utf8')).toContain(
    'Translations = Resources/translations\nQmlImports = Resources/qml\n',
  );
  expect(readdirSync(resources('translations'))).toEqual(['qtbase_de.qm']);
  expect(realpathSync(resources('qml/QtQuick/libquick.dylib'))).toBe(
    at('My.app/Contents/PlugIns/qml/QtQuick/libquick.dylib'),
  );
  expect(variablesIn(resources('xbin-env.txt')).PYTHONHOME).toBe(
    '{bundle}/Contents/Frameworks/Python.framework/Versions/3.12',
  );
});

test("a Windows program gets MSYS2's QML and WebEngine beside it, and its own qt.conf a warning", async () => {
  const at = folder();
  const cc = (path, source, flags) => compile(at(path), source, flags, 'x86_64-w64-mingw32-gcc');
  const names = ['Qt6Core', 'Qt6Qml', 'Qt6WebEngineCore'];
  const libraries = names.map((name) =>
    cc(`ucrt64/bin/${name}.dll`, sourceOf(name), ['-shared', '-nostdlib', '-Wl,-e,0']),
  );
  copyTo(cc('build/app.exe', calling(names), libraries), [at('ucrt64/share/qt6/bin/QtWebEngineProcess.exe')]);
  const data = ['qml/QtQuick/qmldir', 'resources/qtwebengine_resources.pak', 'translations/qtwebengine_locales/de.pak'];
  writeFiles(at('ucrt64/share/qt6'), Object.fromEntries(data.map((path) => [path, ''])));
  const options = { search: [at('ucrt64/bin')] };

  const { changed, warnings } = await fixup(at('build/app.exe'), options);
  expect({ changed, warnings }).toEqual({
    changed: expect.arrayContaining([...data, 'QtWebEngineProcess.exe']),
    warnings: [],
  });
  expect(readFileSync(at('build/qt.conf'), 'utf8')).toContain('QmlImports = qml\nLibraryExecutables = .\nData = .\n');
  await expectFinished(at('build/app.exe'));

  writeFiles(at('own'), { 'bin/qt.conf': '[Paths]\r\nQml2Imports=mine\r\nData = .\r\n' });
  const own = await fixup(at('build/app.exe'), { ...options, out: at('own') });
  expect(own.warnings).toEqual([
    expect.stringMatching(/bin\/qt.conf is the project's own.*: LibraryExecutables = \.$/),
  ]);
});
