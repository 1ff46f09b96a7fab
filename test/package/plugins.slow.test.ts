import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { HEAD, MAIN, project } from '../integrations/cmake/support.js';
import { architectures } from '../support/apple.js';
import { expectSoundBundle } from '../support/apple-checks.js';
import { withXbinOnPath } from '../support/examples.js';
import { scratch, writeFiles } from '../support/files.js';
import { attempt, run, xbin } from '../support/run.js';
import { generate } from '../toolchain/support.js';
import { plistAt, png, unpack } from './support.js';

const VOLUME = `A "b" $c; #d <é>`;
const FILES = { 'main.c': MAIN, 'my icon.png': png(128), LICENSE: 'terms\n' };

let toolchain = '';
beforeAll(() => {
  toolchain = generate('macos-universal', 'clang');
});

function expectShipped(dmg, volume) {
  const app = join(unpack(dmg, volume), 'Viewer.app');
  expect(plistAt(join(app, 'Contents/Info.plist'))).toMatchObject({
    CFBundleIdentifier: 'org.example.viewer',
    CFBundleShortVersionString: '1.2',
    CFBundleIconFile: 'my icon.icns',
    LSMinimumSystemVersion: expect.stringMatching(/^\d+\.\d+$/),
    LSRequiresNativeExecution: true,
  });
  expect(existsSync(join(app, 'Contents/Resources/my icon.icns'))).toBe(true);
  expect(architectures(join(app, 'Contents/MacOS/Viewer')).sort()).toEqual(['arm64', 'x86_64']);
  expect(readFileSync(dmg, 'latin1')).toContain(Buffer.from('terms\r').toString('base64'));
  expectSoundBundle(app);
}

const expectRuns = (archive) => expect(attempt(join(unpack(archive), 'viewer-1.2/bin/Viewer')).status).toBe(0);

test('CMake: the target xbin_package builds, installs and packs, for each platform', () => {
  const files = {
    ...FILES,
    'CMakeLists.txt': `${HEAD}include(UniversalBundle)
xbin_package(viewer-1.2 VOLUME_NAME [[${VOLUME}]] LICENSE_FILE LICENSE)
add_executable(Viewer MACOSX_BUNDLE main.c)
add_executable(broken EXCLUDE_FROM_ALL broken.c)
xbin_bundle(Viewer IDENTIFIER org.example.viewer VERSION 1.2 ICON "my icon.png" REQUIRE_NATIVE)
add_subdirectory(more)`,
    'broken.c': '#error',
    'more/CMakeLists.txt': 'xbin_package(other.zip)',
  };
  const mac = project(files);
  mac.configure('-G', 'Ninja', '--toolchain', join(toolchain, 'toolchain.cmake'));
  expect(mac.compile('--target', 'xbin_package')).toMatchObject({ status: 0 });
  expectShipped(join(mac.build, 'viewer-1.2.dmg'), VOLUME.normalize('NFD'));
  expect(readdirSync(unpack(join(mac.build, 'other.zip')))).toEqual(['Viewer.app']);

  const native = project(files);
  native.configure('-G', 'Unix Makefiles', `-DCMAKE_MODULE_PATH=${xbin(['path', 'cmake']).trim()}`);
  writeFileSync(join(native.build, 'install_manifest.txt'), 'an earlier install');
  expect(native.compile('--target', 'xbin_package')).toMatchObject({ status: 0 });
  expectRuns(join(native.build, 'viewer-1.2.tar.gz'));
  expect(readFileSync(join(native.build, 'install_manifest.txt'), 'utf8')).toBe('an earlier install');

  writeFiles(native.source, { 'more/CMakeLists.txt': 'xbin_package(other LICENCE x)' });
  expect(native.attemptConfigure().stderr).toContain('unknown keyword LICENCE');
});

test('Meson: meson-install makes the Info.plist, and meson-package packs', () => {
  const cwd = writeFiles(join(scratch(), 'my source'), {
    ...FILES,
    'meson.build': `project('viewer', 'c')
xbin = find_program('xbin')
mac = host_machine.system() == 'darwin'
executable('Viewer', 'main.c', install: true, install_dir: mac ? 'Viewer.app/Contents/MacOS' : 'bin')
meson.add_install_script(xbin, 'meson-install', mac ? 'Viewer.app' : '.',
  '--identifier', 'org.example.viewer', '--version', '1.2', '--icon', 'my icon.png', '--require-native')
run_target('package', command: [xbin, 'meson-package', 'viewer-1.2', '--license', 'LICENSE'])`,
  });
  run('meson', ['setup', 'mac', `--cross-file=${join(toolchain, 'meson.ini')}`], { cwd });
  run('meson', ['compile', '-C', 'mac', 'package'], { cwd });
  expectShipped(join(cwd, 'mac/viewer-1.2.dmg'), 'Viewer');
  expect(existsSync(join(cwd, 'mac/meson-logs/install-log.txt'))).toBe(false);

  run('meson', ['setup', 'native'], { cwd, env: withXbinOnPath() });
  run('meson', ['compile', '-C', 'native', 'package'], { cwd });
  expectRuns(join(cwd, 'native/viewer-1.2.tar.gz'));
});

test('Make: the app takes the flags of xbin app, and `make package` packs', () => {
  const cwd = writeFiles(join(scratch(), 'my source'), {
    ...FILES,
    Makefile: `include xbin.mk
Viewer_APP = Viewer
Viewer_APP_FLAGS = --identifier org.example.viewer --version 1.2 --icon 'my icon.png' --require-native
viewer-1.2_PACKAGE_FLAGS = --license LICENSE --volume-name 'My Viewer'
$(call xbin_program,Viewer,main.c)
$(call xbin_bundle,Viewer)
$(call xbin_package,viewer-1.2,Viewer)
`,
  });
  run('make', ['-I', toolchain, '-j4', 'package'], { cwd });
  expectShipped(join(cwd, 'build/macos-universal/viewer-1.2.dmg'), 'My Viewer');
  expect(attempt('make', ['-I', toolchain, '-q'], { cwd }).status).toBe(0);
  writeFileSync(join(cwd, 'my icon.png'), png(256));
  expect(attempt('make', ['-I', toolchain, '-q'], { cwd }).status).toBe(1);

  run('make', ['-I', xbin(['path', 'make']).trim(), 'package'], { cwd });
  expectRuns(join(cwd, 'build/native/viewer-1.2.tar.gz'));
});
