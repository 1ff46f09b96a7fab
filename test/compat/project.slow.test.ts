import { renameSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { HEAD, project } from '../integrations/cmake/support.js';
import { architectures, macosSdk, UNIVERSAL } from '../support/apple.js';
import { expectSoundBundle } from '../support/apple-checks.js';
import { run, xbin } from '../support/run.js';
import { llvm } from '../support/tools.js';
import { generate } from '../toolchain/support.js';
import { MODULES } from './support.js';

/** A project that was written for CMake's module, with its rule in a subfolder and a component. */
const files = (line) => ({
  'CMakeLists.txt': `${HEAD}${line}\nadd_subdirectory(src)\n`,
  'src/dep.c': 'int dep(void) { return 7; }\n',
  'src/main.c': '#include <stdio.h>\nint dep(void);\nint main(void) { printf("%d\\n", dep()); }\n',
  'src/CMakeLists.txt': `
    add_library(dep SHARED dep.c)
    add_executable(viewer MACOSX_BUNDLE main.c)
    target_link_libraries(viewer dep)
    install(TARGETS viewer BUNDLE DESTINATION . COMPONENT app RUNTIME DESTINATION bin COMPONENT app)
    set(app bin/viewer)
    if(APPLE)
      set(app viewer.app)
    endif()
    install(CODE "include(BundleUtilities)
      fixup_bundle(\\"\\$ENV{DESTDIR}\\\${CMAKE_INSTALL_PREFIX}/\${app}\\" \\"\\" \\"\${CMAKE_CURRENT_BINARY_DIR}\\")"
      COMPONENT app)`,
});

test('one line makes an existing rule give an install that runs after a move', () => {
  const { home, configure, compile, install } = project(files('include(XbinCompat)'));
  configure(`-DCMAKE_MODULE_PATH=${MODULES}`);
  expect(compile()).toMatchObject({ status: 0 });
  // As under sudo, Node is not on PATH.
  const cmakeOnly = { DESTDIR: join(home, 'stage'), PATH: '/usr/bin' };
  install(['--prefix', '/opt/viewer', '--component', 'app'], cmakeOnly);
  renameSync(join(home, 'stage/opt/viewer'), join(home, 'moved'));
  expect(run(join(home, 'moved/bin/viewer'))).toBe('7\n');
});

test('with a toolchain the same rule gives a universal, sealed app, and bin/ has the four tools', () => {
  const { home, configure, compile, install } = project(files('include(compat/XbinCompat)'));
  const toolchain = join(home, 'toolchain');
  const flags = ['--compiler', 'clang', '--sysroot', macosSdk(), '--out', toolchain];
  xbin(['toolchain', 'macos-universal', ...flags], { env: { PATH: `${llvm('')}:${process.env.PATH}` } });
  configure('--toolchain', join(toolchain, 'toolchain.cmake'));
  expect(compile()).toMatchObject({ status: 0 });
  install(['--prefix', join(home, 'out')]);
  const library = join(home, 'out/viewer.app/Contents/Frameworks/libdep.dylib');
  expect(architectures(library)).toEqual(UNIVERSAL);
  expectSoundBundle(join(home, 'out/viewer.app'));

  const tool = (name, ...args) => run(join(toolchain, 'bin', name), args);
  tool('install_name_tool', '-id', 'new name', library);
  expect(tool('otool', '-arch', 'arm64', '-D', library)).toBe(`${library}:\nnew name\n`);
  expect(tool('lipo', '-archs', library)).toBe('x86_64 arm64\n');
  expect(tool('dylibbundler', '-h')).toContain('--overwrite-dir');
});

test('a rule that ignores DESTDIR works on what xbin has staged, not on the last install', () => {
  const { home, configure, compile, install } = project({
    ...files('include(compat/XbinCompat)'),
    'src/CMakeLists.txt': `
      add_library(dep SHARED dep.c)
      add_executable(viewer MACOSX_BUNDLE main.c)
      target_link_libraries(viewer dep)
      install(TARGETS viewer dep BUNDLE DESTINATION .)
      add_library(part SHARED dep.c)
      add_library(effect MODULE dep.c)
      target_link_libraries(effect part)
      install(TARGETS part)
      install(TARGETS effect DESTINATION viewer.app/Contents/PlugIns)
      install(CODE [[include(BundleUtilities)
        file(GLOB modules "\${CMAKE_INSTALL_PREFIX}/viewer.app/Contents/PlugIns/*.so")
        set(top "\${CMAKE_INSTALL_PREFIX}")
        copy_and_fixup_bundle("\${top}/viewer.app" "\${top}/copy.app" "" "\${top}/lib")
        fixup_bundle("\${top}/viewer.app" "\${modules}" "\${top}/lib")
        verify_app("\${top}/viewer.app")]])`,
  });
  configure('-GNinja', '--toolchain', join(generate('macos-universal', 'clang'), 'toolchain.cmake'));
  compile();
  for (let round = 0; round < 2; round++) {
    install(['--prefix', join(home, 'out')]);
    for (const app of ['viewer.app', 'copy.app'].map((name) => join(home, 'out', name))) {
      expect(architectures(join(app, 'Contents/Frameworks/libdep.dylib'))).toEqual(UNIVERSAL);
      expect(architectures(join(app, 'Contents/Frameworks/libpart.dylib'))).toEqual(UNIVERSAL);
      expectSoundBundle(app);
    }
  }
});
