import { readFileSync, unlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { plistAt, png, unpack } from '../package/support.js';
import { app, dylib, executable, loadCommands } from '../support/apple.js';
import { expectSoundBundle } from '../support/apple-checks.js';
import { moveAway } from '../support/examples.js';
import { run } from '../support/run.js';
import { llvm } from '../support/tools.js';
import { code, snippet } from './markdown.js';
import { expectUniversalBundle, project, USES_CANVAS } from './support.js';

/** The code span of a page that starts so. */
function span(page, start) {
  const found = code(page).find((text) => text.startsWith(start));
  if (!found) throw new Error(`${page} has no code that starts with ${start}`);
  return found;
}

const CMAKE_HEAD = 'cmake_minimum_required(VERSION 3.21)\nproject(viewer C)\n';

describe('README.md', () => {
  describe.each([
    ['cmake', 'CMakeLists.txt', 'dist/viewer.app', 'Contents/MacOS/viewer'],
    ['meson', 'meson.build', 'dist', 'bin/viewer'],
    ['make', 'Makefile', 'dist', 'bin/viewer'],
  ])('the way in with %s', (language, file, bundle, program) => {
    const text = snippet('README.md', language);
    const commands = snippet('README.md', 'sh', text);

    test('gives a universal, signed program', () => {
      const { at, sh } = project({ [file]: text });
      sh(commands);
      expectUniversalBundle(at(bundle), program);
    });

    test('gives a Windows program from the same lines', () => {
      const { at, sh } = project({ [file]: text });
      // That leaves MinGW's GCC. zig would first compile its Windows libraries, for minutes.
      unlinkSync(at('node_modules'));
      sh(commands.replaceAll('macos-universal', 'windows-x86_64-gnu'));
      expect(run(llvm('llvm-readobj'), [at('dist/bin/viewer.exe')])).toContain('Format: COFF-x86-64');
    });
  });

  test('the transcript is what the commands print, but for the numbers', () => {
    const { home, at, sh } = project();
    const shape = (text) => text.replace(/\d+(\.\d+)*/g, 'N').replace(/, for \S+ in \S+/, ', for SYMBOL in FILE');
    const steps = snippet('README.md', 'console').split(/^\$ /m).slice(1);
    for (const [command, ...output] of steps.map((step) => step.split('\n')))
      expect(shape(sh(command).replaceAll(home, '/home/me')), command).toBe(shape(output.join('\n')));
    expect(run(join(moveAway(at('ffmpeg')), 'bin/ffmpeg'), ['-version'])).toMatch(/^ffmpeg version/);
  });
});

test('cmake.md: an app with a plugin, and its package', () => {
  const page = 'docs/cmake.md';
  const { at, sh } = project({ 'CMakeLists.txt': snippet(page, 'cmake') + snippet(page, 'cmake', '## xbin_package') });
  const binaries = ['Contents/MacOS/viewer', 'Contents/PlugIns/libpng_loader.so'];
  sh(snippet(page, 'sh'));
  expectUniversalBundle(at('dist/viewer.app'), ...binaries);
  expect(plistAt(at('dist/viewer.app/Contents/Info.plist')).CFBundleIdentifier).toBe('org.example.viewer');
  sh(span(page, 'cmake --build build --target'));
  expectUniversalBundle(join(unpack(at('build/viewer-1.2.dmg'), 'viewer'), 'viewer.app'), ...binaries);
});

test('meson.md: a program with a library, and its package', () => {
  const page = 'docs/meson.md';
  const { at, sh } = project({
    'main.c': USES_CANVAS,
    'meson.build': snippet(page, 'meson') + snippet(page, 'meson', '## meson-package'),
  });
  sh(snippet(page, 'sh'));
  expectUniversalBundle(at('dist'), 'bin/viewer', 'lib/libcanvas.dylib');
  sh(span(page, 'meson compile -C build package'));
  expectUniversalBundle(join(unpack(at('build/viewer-1.2.tar.gz')), 'viewer-1.2'), 'bin/viewer');
});

test('make.md: an app with a library, and its package', () => {
  const page = 'docs/make.md';
  const { at, sh } = project({
    'main.c': USES_CANVAS,
    'menu.c': 'int menu(void) { return 2; }\n',
    Makefile: snippet(page, 'make') + snippet(page, 'make', '## Packages'),
  });
  const binaries = ['Contents/MacOS/viewer', 'Contents/Frameworks/libcanvas.dylib'];
  sh(snippet(page, 'sh'));
  expectUniversalBundle(at('dist/Viewer.app'), ...binaries);
  sh(snippet(page, 'sh', '## Packages'));
  expectUniversalBundle(join(unpack(at('build/macos-universal/viewer-1.2.dmg'), 'Viewer'), 'Viewer.app'), ...binaries);
});

const CONFIGURE_AC = `AC_INIT([small], [1])
AC_PROG_CC
AC_SUBST([enable_static])
AC_CONFIG_FILES([Makefile])
AC_OUTPUT
`;

/** A library for macOS. It does without libtool, whose checks would take most of this file's time. */
const autoconfLibrary = (name, source, links) => ({
  [`lib${name}/configure.ac`]: CONFIGURE_AC,
  [`lib${name}/${name}.h`]: `int ${name}(void);\n`,
  [`lib${name}/${name}.c`]: source,
  [`lib${name}/Makefile.in`]: `VPATH = @srcdir@
lib${name}.dylib: ${name}.c
\t@CC@ @CFLAGS@ -dynamiclib -install_name @prefix@/lib/$@ $< ${links} -o $@
install: lib${name}.dylib ${name}.h
\tinstall -D -t $(DESTDIR)@prefix@/lib lib${name}.dylib
\tinstall -D -t $(DESTDIR)@prefix@/include @srcdir@/${name}.h
\techo static=@enable_static@ >$(DESTDIR)@prefix@/options
`,
});

test('build.md: one library on top of another', () => {
  const { at, sh } = project({
    ...autoconfLibrary('ogg', 'int ogg(void) { return 1; }\n', ''),
    ...autoconfLibrary('vorbis', '#include <ogg.h>\nint vorbis(void) { return ogg(); }\n', '-logg'),
  });
  sh(snippet('docs/build.md', 'sh'));
  expect(readFileSync(at('vorbis/options'), 'utf8')).toBe('static=no\n');
  expectUniversalBundle(moveAway(at('vorbis'), at('ogg')), 'lib/libvorbis.dylib', 'lib/libogg.dylib');
});

test('shipping.md: a program becomes an app in a disk image', () => {
  const { at, sh } = project({ 'viewer.png': png(256) });
  dylib(at('build/libcanvas.dylib'), { id: '@rpath/libcanvas.dylib' });
  executable(at('build/viewer'), { needs: ['@rpath/libcanvas.dylib'] });
  sh(snippet('docs/shipping.md', 'sh'));
  const shipped = join(unpack(at('Viewer-1.2.dmg'), 'Viewer'), 'Viewer.app');
  expectSoundBundle(shipped);
  expect(plistAt(join(shipped, 'Contents/Info.plist'))).toMatchObject({
    CFBundleIdentifier: 'org.example.viewer',
    CFBundleShortVersionString: '1.2',
    CFBundleIconFile: expect.stringContaining('.icns'),
  });
});

describe('moving.md', () => {
  const page = 'docs/moving.md';

  test('a project that calls fixup_bundle() installs a program that can be moved', () => {
    const { at, sh } = project({
      'main.c': USES_CANVAS,
      'CMakeLists.txt': `${CMAKE_HEAD}${snippet(page, 'cmake')}
        add_library(canvas SHARED canvas.c)
        add_executable(viewer main.c)
        target_link_libraries(viewer canvas)
        install(TARGETS viewer)
        install(CODE [[
          include(BundleUtilities)
          fixup_bundle($ENV{DESTDIR}\${CMAKE_INSTALL_PREFIX}/bin/viewer "" $<TARGET_FILE_DIR:canvas>)]])`,
    });
    sh(`cmake -B build ${span(page, '-DCMAKE_MODULE_PATH')}; cmake --build build`);
    sh('cmake --install build --prefix "$PWD/dist"');
    expect(run(join(moveAway(at('dist'), at('build')), 'bin/viewer'))).toBe('7\n');
  });

  test.each([
    [0, 'libs'],
    [1, 'Frameworks'],
  ])('dylibbundler line %i copies a library to Contents/%s', (line, folder) => {
    const { at, sh } = project();
    app(at('My.app'), { needs: [dylib(at('outside/libcanvas.dylib'))] });
    sh(snippet(page, 'sh', '## dylibbundler').split('\n')[line]);
    expectSoundBundle(at('My.app'));
    expect(JSON.stringify(loadCommands(at('My.app/Contents/MacOS/My')))).toContain(`../${folder}/libcanvas.dylib`);
  });
});

test('targets.md: CMake is configured for the target', () => {
  const { at, sh } = project({
    'CMakeLists.txt': `${CMAKE_HEAD}file(WRITE system.txt "\${CMAKE_SYSTEM_NAME} \${CMAKE_SYSTEM_PROCESSOR}")\n`,
  });
  sh(snippet('docs/targets.md', 'sh'));
  expect(readFileSync(at('system.txt'), 'utf8')).toBe('Linux aarch64');
});

test('toolchain-folder.md: env.sh cross-builds an Autotools project', () => {
  const { at, sh } = project({
    'configure.ac': CONFIGURE_AC,
    'Makefile.in': 'viewer: main.c\n\t@CC@ main.c -o $@\n',
  });
  sh('autoconf');
  sh(snippet('docs/toolchain-folder.md', 'sh'));
  expect(run('qemu-aarch64', ['-L', '/usr/aarch64-linux-gnu', at('viewer')])).toBe('hello\n');
});

test('running.md: the targets are listed, one is tried, and its program runs', () => {
  const { sh } = project({
    'app.c': '#include <stdio.h>\nint main(int count, char **words) { printf("app got %s\\n", words[1]); }\n',
  });
  sh('mkdir -p out/bin && aarch64-linux-gnu-gcc app.c -o out/bin/app');
  const printed = sh(snippet('docs/running.md', 'sh'));
  expect(printed).toMatch(/^linux-aarch64 +gcc +qemu/m);
  expect(printed).toMatch(/run.* C\+\+.* ok$/m);
  expect(printed).toMatch(/\napp got --help\n$/);
});
