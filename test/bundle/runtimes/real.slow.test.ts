// Debian's own runtimes, at work in a root that holds only glibc and the bundle.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { createServer } from 'node:https';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { root } from '../../../scripts/paths.mjs';
import { fixup, verify } from '../../../src/index.js';
import { runIsolated } from '../../support/elf.js';
import { writeFiles } from '../../support/files.js';
import { run } from '../../support/run.js';
import { compile, expectFinished, flagsOf, folder, namesIn } from './support.js';

let server = null;
let DISPLAY = '';

beforeAll(async () => {
  server = spawn('Xvfb', ['-displayfd', '1', '-nolisten', 'tcp', '-noreset'], { stdio: ['ignore', 'pipe', 'ignore'] });
  DISPLAY = `:${(await once(server.stdout, 'data')).join('').trim()}`;
});
afterAll(() => void server?.kill());

/** Returns a function that runs the bundled program. The root has no X libraries either, so they are bundled. */
async function bundled(at, program, runtimes, options = {}) {
  const result = await fixup(program, { out: at('dist'), include: ['*'], ...options });
  expect(namesIn(result)).toEqual(expect.arrayContaining(runtimes));
  // Debian's modules have faults of their own, such as a missing symbol.
  expect(result.warnings.filter((warning) => !warning.startsWith('lib/'))).toEqual([]);
  mkdirSync(at('work'), { recursive: true });
  // With a display, Qt would want an OpenGL driver.
  const screen = namesIn(result).includes('qt')
    ? { QT_QPA_PLATFORM: 'offscreen', QT_QUICK_BACKEND: 'software' }
    : { DISPLAY };
  const env = { HOME: '/work', ...screen };
  return (...args) => runIsolated(at('dist'), [`bin/${program.split('/').at(-1)}`, ...args], { work: at('work'), env });
}

function compileQt(path, source, module) {
  run('g++', ['-xc++', '-', '-std=c++17', '-fPIC', ...flagsOf(module), '-o', path], { input: source });
  return path;
}

test('the GTK example shows an SVG, icons and a file chooser', async () => {
  const at = folder();
  cpSync(join(root, 'examples/gtk'), at(), { recursive: true });
  run('make', [], { cwd: at() });
  const gallery = await bundled(at, at('gallery'), ['gtk', 'gdk-pixbuf', 'gio', 'gsettings']);
  expect(gallery('--check')).toBe('The window shows, with its icons\n');
  await expectFinished(at('dist'));

  // The library in the bundle still leads back to its installation.
  rmSync(at('dist/lib/libpixbufloader-svg.so'));
  expect((await verify(at('dist'))).faults).toMatchObject([{ kind: 'runtime', subject: 'lib/libpixbufloader-svg.so' }]);
  expect((await fixup(at('dist'))).changed).toEqual(['lib/libpixbufloader-svg.so']);
});

test("GIO has TLS, and GSettings both the system's schemas and the project's uncompiled one", async () => {
  const at = folder();
  const source = `#include <gio/gio.h>
int main(void) {
  g_settings_new("org.gtk.Settings.FileChooser");
  g_print("%d %d", g_tls_backend_supports_tls(g_tls_backend_get_default()), g_settings_get_int(g_settings_new("org.example.app"), "size"));
}`;
  compile(at('app'), source, flagsOf('gio-2.0'));
  const schema =
    '<schemalist><schema id="org.example.app" path="/app/"><key name="size" type="i"><default>7</default></key></schema></schemalist>';
  writeFiles(at('dist'), { 'share/glib-2.0/schemas/org.example.app.gschema.xml': schema });
  expect((await bundled(at, at('app'), ['gio', 'gsettings']))()).toBe('1 7');
});

test('GStreamer runs a pipeline', async () => {
  const at = folder();
  const launch = await bundled(at, '/usr/bin/gst-launch-1.0', ['gstreamer']);
  launch('-q', 'fakesrc', 'num-buffers=2', 'sizetype=fixed', 'sizemax=5', '!', 'filesink', 'location=/work/out');
  expect(readFileSync(at('work/out')).length).toBe(10);
});

const PYTHON = `import sqlite3, ssl, sys
ssl.create_default_context()
print(sys.prefix, sqlite3.connect(":memory:").execute("select 6 * 7").fetchone()[0])`;

test('Python starts from its bytecode, and needs no variable', async () => {
  const at = folder();
  const python = await bundled(at, '/usr/bin/python3', ['python']);
  expect(python('-c', PYTHON)).toBe('/moved here 42\n');
  expect(run('sh', ['-c', '"$0" -B -v -c "import json" 2>&1', at('dist/bin/python3')])).not.toContain(
    'bytecode is stale',
  );
  expect(run(at('dist/bin/python3'), ['-c', 'import os; print(os.getenv("PYTHONHOME"))'])).toBe('None\n');
});

test("embedded Python starts, and the system's Python that it starts stays the system's", async () => {
  const at = folder();
  const source =
    '#include <Python.h>\nint main(int argc, char **argv) { Py_Initialize(); return PyRun_SimpleString(argv[1]) || Py_FinalizeEx(); }';
  const embedded = await bundled(at, compile(at('app'), source, flagsOf('python3-embed')), ['python']);
  expect(embedded(PYTHON)).toBe('/moved here 42\n');
  const child = 'import subprocess; subprocess.run(["/usr/bin/python3", "-c", "import sys; print(sys.prefix)"])';
  expect(run(at('dist/bin/app'), [child])).toBe('/usr\n');
});

test('Tcl and Tk find their scripts and modules', async () => {
  const at = folder();
  const wish = await bundled(at, '/usr/bin/wish8.6', ['tcl', 'tk']);
  writeFiles(at('work'), { 'a.tcl': 'puts [clock format 0 -gmt 1 -format %Y]\nputs $tk_library\nexit' });
  expect(wish('/work/a.tcl')).toBe('1970\n/moved here/lib/tk8.6\n');
});

test("OpenSSL has its legacy provider and its configuration, and trusts the user's store on Fedora", async () => {
  const at = folder();
  const openssl = await bundled(at, '/usr/bin/openssl', ['openssl']);
  expect(openssl('dgst', '-provider', 'legacy', '-md4', '/dev/null')).toContain('31d6cfe0d16ae931b73c59d7e0c089c0');
  openssl(...'req -x509 -newkey ed25519 -nodes -subj /CN=a -keyout /work/key -out /work/own.pem'.split(' '));

  const source = `void *X509_STORE_new(), *X509_STORE_get0_objects(void *); int X509_STORE_set_default_paths(void *), OPENSSL_sk_num(void *), printf(const char *, ...);
int main(void) { void *store = X509_STORE_new(); X509_STORE_set_default_paths(store); printf("%d", OPENSSL_sk_num(X509_STORE_get0_objects(store))); }`;
  await fixup(compile(at('count/app'), source, ['-l:libcrypto.so.3']));
  const fedora = ['--tmpfs', '/etc', '--ro-bind', at('work/own.pem'), '/etc/pki/tls/certs/ca-bundle.crt'];
  const count = (env) => run('bwrap', ['--dev-bind', '/', '/', ...fedora, at('count/app')], { env });
  expect([count({ SSL_CERT_FILE: undefined }), count({ SSL_CERT_FILE: '/dev/null' })]).toEqual(['1', '0']);
});

test('libcurl, which has the path of the certificates compiled in, finds those of Fedora', async () => {
  const at = folder();
  const make = 'req -x509 -newkey ed25519 -nodes -subj /CN=localhost -keyout key -out own.pem';
  run('openssl', make.split(' '), { cwd: at() });
  const source = `void *curl_easy_init(void); int curl_easy_setopt(void *, int, ...), curl_easy_perform(void *);
int main(int argc, char **argv) { void *curl = curl_easy_init(); curl_easy_setopt(curl, 10002, argv[1]); return curl_easy_perform(curl); }`;
  await fixup(compile(at('app'), source, ['-l:libcurl.so.4']));
  const site = createServer({ key: readFileSync(at('key')), cert: readFileSync(at('own.pem')) }, (_, reply) =>
    reply.end('hello'),
  );
  await once(site.listen(0, '127.0.0.1'), 'listening');
  const fedora = ['--tmpfs', '/etc', '--ro-bind', at('own.pem'), '/etc/pki/tls/certs/ca-bundle.crt'];
  const args = ['--clearenv', '--dev-bind', '/', '/', ...fedora, at('app'), `https://localhost:${site.address().port}`];
  const { stdout } = await promisify(execFile)('bwrap', args).finally(() => site.close());
  expect(stdout).toBe('hello');
});

test('NSS starts', async () => {
  const at = folder();
  compile(
    at('app'),
    'int NSS_NoDB_Init(char *), puts(const char *); int main(void) { puts(NSS_NoDB_Init(0) ? "no" : "yes"); }',
    ['-lnss3'],
  );
  expect((await bundled(at, at('app'), ['nss']))()).toBe('yes\n');
});

test('ImageMagick writes a JPEG', async () => {
  const at = folder();
  (await bundled(at, '/usr/bin/convert', ['imagemagick']))('-size', '4x4', 'xc:teal', '/work/a.jpg');
  expect(readFileSync(at('work/a.jpg')).toString('hex', 0, 3)).toBe('ffd8ff');
});

test('libmagic knows a file', async () => {
  const at = folder();
  expect((await bundled(at, '/usr/bin/file', ['libmagic']))('-b', '/moved here/bin/file')).toMatch(/^ELF 64-bit/);
});

test('Qt has the QML modules that --qml-dir imports, its translations and OpenSSL', async () => {
  const at = folder();
  const source = `#include <QGuiApplication>
#include <QLibraryInfo>
#include <QQmlApplicationEngine>
#include <QSslSocket>
#include <QTranslator>
int main(int argc, char **argv) {
  QGuiApplication application(argc, argv);
  QTranslator german;
  QQmlApplicationEngine engine(argv[1]);
  bool isLoaded = german.load("qt_de", QLibraryInfo::path(QLibraryInfo::TranslationsPath));
  printf("%d %d %d", engine.rootObjects().at(0)->property("width").toInt(), isLoaded, QSslSocket::supportsSsl());
}`;
  writeFiles(at('work'), { 'a.qml': '// import QtQuick.Controls\nimport QtQuick 2.0\nRectangle { width: 6 * 7 }' });
  const options = { qmlDir: [at('work')] };
  const quick = await bundled(at, compileQt(at('app'), source, 'Qt6Quick'), ['qt', 'qml', 'qt-translations'], options);
  expect(quick('/work/a.qml')).toBe('42 1 1');
  expect(readdirSync(at('dist/qml')).sort()).toEqual(['QtQml', 'QtQuick']);
  expect(existsSync(at('dist/qml/QtQuick/Controls'))).toBe(false);
  await expectFinished(at('dist'));
});

test('WebEngine runs the script of a page', async () => {
  const at = folder();
  const source = `#include <QGuiApplication>
#include <QWebEnginePage>
int main(int argc, char **argv) {
  qputenv("QTWEBENGINE_CHROMIUM_FLAGS", "--no-sandbox --disable-gpu --disable-dev-shm-usage");
  qputenv("TMPDIR", "/work");
  QGuiApplication application(argc, argv);
  QWebEnginePage page;
  QObject::connect(&page, &QWebEnginePage::loadFinished, [&] { printf("%s", qPrintable(page.title())); application.quit(); });
  page.setHtml("<script>document.title = 6 * 7</script>");
  return application.exec();
}`;
  const page = await bundled(at, compileQt(at('app'), source, 'Qt6WebEngineCore'), ['webengine'], {
    noRuntime: ['qml'],
  });
  expect(page()).toBe('42');
});
