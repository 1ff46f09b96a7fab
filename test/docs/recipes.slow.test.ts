import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { plistAt, unpack } from '../package/support.js';
import { dylib } from '../support/apple.js';
import { moveAway } from '../support/examples.js';
import { writeFiles } from '../support/files.js';
import { run } from '../support/run.js';
import { wine } from '../support/wine.js';
import { snippet } from './markdown.js';
import { expectUniversalBundle, project, USES_CANVAS } from './support.js';

const PAGE = 'docs/recipes.md';
const HEAD = snippet(PAGE, 'cmake');
const cmakeLists = (heading) => ({ 'CMakeLists.txt': HEAD + snippet(PAGE, 'cmake', heading) });
const commands = (after) => snippet(PAGE, 'sh', after);

test('a Qt app', () => {
  const { at, sh } = project({
    ...cmakeLists('## A Qt app'),
    'main.cpp': `#include <QApplication>
      #include <cstdio>
      int main(int count, char **words) { QApplication app(count, words); std::puts(qPrintable(app.platformName())); }`,
  });
  sh(commands('## A Qt app'));
  const bundle = moveAway(at('dist'), at('build'));
  const env = { QT_QPA_PLATFORM: 'offscreen' };
  expect(run(join(bundle, 'bin/viewer'), [], { env })).toBe('offscreen\n');
});

test('a GTK app', () => {
  const { sh } = project({
    'meson.build': snippet(PAGE, 'meson'),
    'main.c': `#include <gtk/gtk.h>
      int main(void) {
        GtkIconTheme *theme = gtk_icon_theme_new();
        gtk_icon_theme_set_custom_theme(theme, "Adwaita");
        GdkPixbuf *icon = gtk_icon_theme_load_icon(theme, "edit-copy-symbolic", 32, GTK_ICON_LOOKUP_FORCE_SVG, NULL);
        printf("icon of %d pixels\\n", icon ? gdk_pixbuf_get_width(icon) : 0);
      }`,
  });
  expect(sh(commands('## A GTK app'))).toContain('icon of 32 pixels');
});

test('a library for others', () => {
  const build = commands('## A library');
  const library = project({ ...cmakeLists('## A library'), 'canvas.h': 'int canvas(void);\n' });
  library.sh(build);
  const prefix = moveAway(library.at('dist'), library.at('build'));
  expectUniversalBundle(prefix, 'lib/libcanvas.dylib');

  const { at, sh } = project({
    'main.c': '#include <canvas.h>\nint main(void) { return canvas(); }\n',
    'CMakeLists.txt': `${HEAD}list(APPEND CMAKE_PREFIX_PATH "${prefix}")
      find_package(canvas REQUIRED)
      add_executable(viewer main.c)
      target_link_libraries(viewer canvas)
      xbin_bundle(viewer)`,
  });
  sh(build);
  expectUniversalBundle(at('dist'), 'bin/viewer', 'lib/libcanvas.dylib');
});

test('an audio plug-in', () => {
  const { at, sh } = project({ ...cmakeLists('## An audio'), 'reverb.c': 'int bundleEntry(void) { return 1; }\n' });
  sh(commands('## A library'));
  expectUniversalBundle(at('dist/Reverb.vst3'), 'Contents/MacOS/Reverb');
  expect(plistAt(at('dist/Reverb.vst3/Contents/Info.plist')).CFBundleIdentifier).toBe('org.example.reverb');
});

test.each([
  ['Homebrew', "## Homebrew's", { arm64: 'opt/homebrew', x86_64: 'usr/local' }],
  ['vcpkg', 'vcpkg gets', { arm64: 'installed/arm64-osx', x86_64: 'installed/x64-osx' }],
])('the dependencies of a stand-in for %s', (_, after, prefixes) => {
  const { home, at, sh } = project({
    'main.c': USES_CANVAS,
    'CMakeLists.txt': `${HEAD}find_library(CANVAS canvas REQUIRED)
      add_executable(viewer MACOSX_BUNDLE main.c)
      target_link_libraries(viewer \${CANVAS})
      xbin_bundle(viewer IDENTIFIER org.example.viewer)`,
  });
  writeFiles(home, {
    'scripts/buildsystems/vcpkg.cmake': `include("\${VCPKG_CHAINLOAD_TOOLCHAIN_FILE}")
      list(APPEND CMAKE_TRY_COMPILE_PLATFORM_VARIABLES VCPKG_CHAINLOAD_TOOLCHAIN_FILE VCPKG_TARGET_TRIPLET)
      list(APPEND CMAKE_PREFIX_PATH "${home}/installed/\${VCPKG_TARGET_TRIPLET}")
      list(APPEND CMAKE_FIND_ROOT_PATH "${home}/installed/\${VCPKG_TARGET_TRIPLET}")`,
  });
  for (const [arch, prefix] of Object.entries(prefixes))
    dylib(at(`${prefix}/lib/libcanvas.dylib`), { archs: [arch], source: 'int canvas(void) { return 7; }' });
  const configure = commands(after).replaceAll('PATH=/', `PATH=${home}/`);
  sh(`VCPKG_ROOT=$PWD\n${configure}cmake --build build; cmake --install build --prefix dist`);
  expectUniversalBundle(at('dist/viewer.app'), 'Contents/MacOS/viewer', 'Contents/Frameworks/libcanvas.dylib');
});

test('a release from CI', () => {
  const { at, sh } = project(cmakeLists('## A release'));
  sh(commands('## A release'));
  expect(readdirSync(at('release')).map((name) => name.replace('viewer-1.2-', ''))).toEqual([
    'linux-aarch64-debug-symbols.tar.gz',
    'linux-aarch64.tar.gz',
    'macos-universal-debug-symbols.zip',
    'macos-universal.dmg',
    'windows-x86_64-debug-symbols.zip',
    'windows-x86_64.zip',
  ]);
  const image = unpack(at('release/viewer-1.2-macos-universal.dmg'), 'viewer');
  expectUniversalBundle(join(image, 'viewer.app'), 'Contents/MacOS/viewer');
  const windows = join(unpack(at('release/viewer-1.2-windows-x86_64.zip')), 'viewer-1.2-windows-x86_64');
  expect(wine(join(windows, 'bin/viewer.exe')).stdout).toBe('hello\n');
});
