import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { UNIVERSAL } from '../support/apple.js';
import { expectSoundBundle } from '../support/apple-checks.js';
import { certificate, isSignedBy, PASSWORD } from '../support/authenticode.js';
import { example, withXbinOnPath } from '../support/examples.js';
import { scratch } from '../support/files.js';
import { attemptXbin, run } from '../support/run.js';
import { lineOf } from '../support/source-lines.js';
import { llvm } from '../support/tools.js';
import { wine, wineEnv } from '../support/wine.js';
import { buildWithCmake, generate } from '../toolchain/support.js';
import { projectWithRuntime, runAppImage, unpack } from './support.js';

const NOTICES = 'THIRD-PARTY-NOTICES.txt';

/** Builds examples/release, and its target xbin_package. */
function release(toolchain, flags = [], env = {}) {
  const source = projectWithRuntime(example('release'));
  const outside = scratch('outside');
  const type = '-DCMAKE_BUILD_TYPE=RelWithDebInfo';
  const library = buildWithCmake(join(source, 'outside'), toolchain, [type]);
  run('cmake', ['--install', library, '--prefix', outside]);
  const build = buildWithCmake(source, toolchain, [type, `-DCMAKE_PREFIX_PATH=${outside}`, ...flags], { env });
  const make = (target) => run('cmake', ['--build', build, '--target', target], { env });
  const printed = make('xbin_package');
  expect(existsSync(join(build, 'symbols'))).toBe(true);
  return { build, printed, make, outside };
}

const expectNotices = (path) => expect(readFileSync(path, 'utf8')).toContain("Greeting is an example of xbin's");

test('macOS: a dmg with its notices, and dSYMs of both slices', () => {
  const { build, printed } = release(generate('macos-universal', 'clang'));
  expect(printed).not.toContain('warning');
  const name = 'hello-1.0.0-macos-universal';
  const app = join(unpack(join(build, `${name}.dmg`), 'hello'), 'hello.app');
  expectSoundBundle(app);
  expectNotices(join(app, 'Contents/Resources', NOTICES));
  const symbols = join(unpack(join(build, `${name}-debug-symbols.zip`)), `${name}-debug-symbols`);
  const dwarf = (file) => join(symbols, `${file}.dSYM/Contents/Resources/DWARF`, file);
  for (const arch of UNIVERSAL) {
    expect(lineOf(join(app, 'Contents/MacOS/hello'), dwarf('hello'), 'main', arch)).toBe('hello.c:4');
    const library = 'libgreeting.dylib';
    expect(lineOf(join(app, 'Contents/Frameworks', library), dwarf(library), 'greeting', arch)).toBe('greeting.c:3');
  }
});

test('Linux: an AppImage that runs without the library, and only the symbols of its own build', () => {
  const { build, printed, outside } = release(generate('linux-x86_64', 'gcc'));
  expect(printed).not.toContain('warning');
  // This install strips before the fixup sees the program.
  rmSync(join(build, 'symbols'), { recursive: true });
  run('cmake', ['--install', build, '--strip', '--prefix', scratch()]);
  expect(run(llvm('llvm-dwarfdump'), ['--name=main', join(build, 'symbols/hello.debug')])).toContain('hello.c');

  rmSync(outside, { recursive: true });
  const name = 'hello-1.0.0-linux-x86_64';
  expect(runAppImage(join(build, `${name}.AppImage`))).toBe('Hello, world\n');
  const cwd = scratch();
  run(join(build, `${name}.AppImage`), ['--appimage-extract'], { cwd });
  const root = join(cwd, 'squashfs-root');
  expectNotices(join(root, 'share/doc/hello', NOTICES));
  const symbols = join(unpack(join(build, `${name}-debug-symbols.tar.gz`)), `${name}-debug-symbols`);
  expect(readdirSync(symbols).sort()).toEqual(['.build-id', 'hello.debug', 'libgreeting.so.debug']);
  expect(lineOf(join(root, 'lib/libgreeting.so'), join(symbols, 'libgreeting.so.debug'), 'greeting')).toBe(
    'greeting.c:3',
  );

  const pack = () => attemptXbin(['package', root, '--out', 'a.zip', '--debug-symbols', symbols], { cwd });
  run('cp', [join(symbols, 'libgreeting.so.debug'), join(symbols, 'hello.debug')]);
  expect(pack()).toMatchObject({ status: 0, stderr: expect.stringMatching(/bin\/hello: .* has no debug symbols/) });
  rmSync(join(symbols, 'libgreeting.so.debug'));
  expect(pack()).toMatchObject({ status: 1, stderr: expect.stringContaining('no debug symbols of this build') });
});

test('Windows: a signed installer that installs, runs and uninstalls', () => {
  const mine = certificate('Me');
  const env = { ...withXbinOnPath(), XBIN_P12_PASSWORD: PASSWORD };
  const { build, make } = release(generate('windows-x86_64-gnu', 'gcc'), [`-DHELLO_SIGN=${mine.p12}`], env);
  expect(existsSync(join(build, 'hello-1.0.0-windows-x86_64-debug-symbols.zip'))).toBe(true);
  make('package');
  const installer = join(build, 'hello-1.0.0-setup.exe');
  expect(isSignedBy(installer, mine)).toBe(true);

  const home = join(wineEnv().WINEPREFIX, 'drive_c/hello-release');
  expect(wine(installer, ['/S', '/D=C:\\hello-release']).status).toBe(0);
  expect(wine(join(home, 'bin/hello.exe'))).toEqual({ status: 0, stdout: 'Hello, world\n' });
  for (const file of ['hello.exe', 'libgreeting.dll'])
    expect(isSignedBy(join(home, 'bin', file), mine), file).toBe(true);
  expectNotices(join(home, 'share/doc/hello', NOTICES));
  // With _?= the uninstaller does not hand over to a copy of itself, and so cannot remove its own file.
  expect(wine(join(home, 'Uninstall.exe'), ['/S', '_?=C:\\hello-release']).status).toBe(0);
  expect(readdirSync(home)).toEqual(['Uninstall.exe']);
});
