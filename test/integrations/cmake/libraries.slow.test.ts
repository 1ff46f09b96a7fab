import { appendFileSync, existsSync, readdirSync, readFileSync, renameSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { plistAt } from '../../package/support.js';
import { architectures, dylib } from '../../support/apple.js';
import { expectSoundBundle } from '../../support/apple-checks.js';
import { writeFiles } from '../../support/files.js';
import { run, xbin } from '../../support/run.js';
import { ARCHS, BUNDLING, failure, HEAD, MAIN, project, SUCCESS, universalProject } from './support.js';

const SOURCES = {
  'dsp.c': 'int dsp(void) { return 7; }\n',
  'user.c': 'int dsp(void);\nint process(void) { return dsp(); }\n',
  'main.c': 'int dsp(void);\nint main(void) { return dsp() - 7; }\n',
};

test('a plug-in, a framework, a library and a second copy of an app each get what they need', () => {
  const it = universalProject({
    ...SOURCES,
    'CMakeLists.txt': `${BUNDLING}add_library(dsp SHARED dsp.c)\nlink_libraries(dsp)
      add_library(echo MODULE user.c)
      set_target_properties(echo PROPERTIES BUNDLE ON BUNDLE_EXTENSION vst3)
      xbin_bundle(echo IDENTIFIER org.example.echo)
      add_library(Kit SHARED user.c)
      set_target_properties(Kit PROPERTIES FRAMEWORK ON MACOSX_FRAMEWORK_IDENTIFIER org.example.kit)
      xbin_bundle(Kit)
      add_library(sdk SHARED user.c)
      set_target_properties(sdk PROPERTIES VERSION 1.2 SOVERSION 1)
      xbin_bundle(sdk DESTINATION sdk/lib LIB_DIR sdk/lib)
      add_executable(app MACOSX_BUNDLE main.c)
      install(TARGETS app DESTINATION Applications)
      install(TARGETS app DESTINATION .)
      xbin_bundle(app IDENTIFIER org.example.app)`,
  });
  expect([it.setUp(), it.make()]).toMatchObject([SUCCESS, SUCCESS]);
  expect(it.put()).toEqual({ status: 0, said: expect.not.stringContaining('error') });
  const homes = {
    'echo.vst3': 'Contents/Frameworks',
    'Kit.framework': 'Versions/A/Frameworks',
    sdk: 'lib',
    'app.app': 'Contents/Frameworks',
    'Applications/app.app': 'Contents/Frameworks',
  };
  for (const [bundle, folder] of Object.entries(homes)) {
    expect(architectures(it.at(`${bundle}/${folder}/libdsp.dylib`)).sort(), bundle).toEqual(ARCHS);
    xbin(['verify', it.at(bundle), '--arch', ARCHS.join()]);
  }
  for (const bundle of ['echo.vst3', 'app.app', 'Applications/app.app']) expectSoundBundle(it.at(bundle));
  expect(plistAt(it.at('echo.vst3/Contents/Info.plist')).CFBundleIdentifier).toBe('org.example.echo');
});

test('an exported library and a module work when moved, and the guard lets the project build without xbin', () => {
  const it = project({
    ...SOURCES,
    'CMakeLists.txt': `${HEAD}include(UniversalBundle OPTIONAL)
      add_library(dsp SHARED dsp.c)
      add_library(sdk SHARED user.c)
      add_library(extra SHARED user.c)
      add_library(module MODULE user.c)
      foreach(target sdk extra module)
        target_link_libraries(\${target} PRIVATE "$<BUILD_INTERFACE:dsp>")
      endforeach()
      install(TARGETS dsp sdk EXPORT SdkConfig DESTINATION lib)
      install(EXPORT SdkConfig DESTINATION lib/cmake/Sdk)
      if(COMMAND xbin_bundle)
        xbin_bundle(sdk)
        xbin_bundle(extra EXPORT SdkConfig)
        xbin_bundle(module DESTINATION package LIB_DIR package/.libs)
      endif()`,
  });
  it.configure('-GNinja');
  it.configure(`-DCMAKE_MODULE_PATH=${xbin(['path', 'cmake']).trim()}`);
  it.compile();
  it.install(['--prefix', 'out']);
  rmSync(it.build, { recursive: true });
  renameSync(join(it.home, 'out/package'), join(it.home, 'package'));
  renameSync(join(it.home, 'out'), join(it.home, 'moved'));
  const call = 'import ctypes, sys; print(ctypes.CDLL(sys.argv[1]).process())';
  expect(run('python3', ['-c', call, join(it.home, 'package/libmodule.so')])).toBe('7\n');

  const user = project({
    'CMakeLists.txt': `${HEAD}find_package(Sdk REQUIRED)\nadd_executable(user main.c)\ntarget_link_libraries(user sdk extra)`,
    'main.c': 'int process(void);\nint main(void) { return process() - 7; }\n',
  });
  user.configure('-GNinja', `-DCMAKE_PREFIX_PATH=${join(it.home, 'moved')}`);
  expect(user.compile()).toMatchObject(SUCCESS);
  run(join(user.build, 'user'));
});

test('an install with nothing changed stages nothing, and any change is seen', () => {
  const it = universalProject({
    'CMakeLists.txt': `${BUNDLING}add_executable(app MACOSX_BUNDLE main.c)
      target_link_libraries(app "\${CMAKE_SOURCE_DIR}/libs/libfirst.dylib")
      install(DIRECTORY data DESTINATION app.app/Contents/Resources)
      xbin_bundle(app IDENTIFIER org.example.app RESOURCE notes.txt)
      if(WITH_CODE)
        install(CODE [[file(APPEND "$ENV{DESTDIR}\${CMAKE_INSTALL_PREFIX}/code" "")]])
      endif()`,
    'main.c': MAIN,
    'notes.txt': 'one',
    'data/deep/a.txt': 'a',
  });
  const second = (text) =>
    dylib(join(it.source, 'libs/libsecond.dylib'), {
      archs: ARCHS,
      id: '@rpath/libsecond.dylib',
      source: `const char *text = "${text}";`,
    });
  dylib(join(it.source, 'libs/libfirst.dylib'), {
    archs: ARCHS,
    id: '@rpath/libfirst.dylib',
    needs: ['@rpath/libsecond.dylib'],
  });
  second('old');
  expect([it.setUp(), it.make(), it.put()]).toMatchObject([SUCCESS, SUCCESS, SUCCESS]);
  const staged = () => statSync(join(it.build, 'xbin/last-install.json')).mtimeMs;
  const stages = () => {
    const before = staged();
    const { status, said } = it.put();
    expect([status, said]).toEqual([0, expect.stringMatching(/app\.app: .*arm64/)]);
    return staged() !== before;
  };
  const inApp = (path) => it.at(`app.app/Contents/${path}`);
  const changes = [
    [() => second('new text'), () => readFileSync(inApp('Frameworks/libsecond.dylib'), 'latin1').includes('new text')],
    [
      () => writeFiles(it.source, { 'notes.txt': 'two' }),
      () => readFileSync(inApp('Resources/notes.txt'), 'utf8') === 'two',
    ],
    [() => writeFiles(it.source, { 'data/deep/b.txt': 'b' }), () => existsSync(inApp('Resources/data/deep/b.txt'))],
    [
      () => appendFileSync(inApp('Resources/notes.txt'), '!'),
      () => readFileSync(inApp('Resources/notes.txt'), 'utf8') === 'two',
    ],
    [() => rmSync(it.at(''), { recursive: true }), () => existsSync(inApp('MacOS/app'))],
  ];
  for (const [change, holds] of changes) {
    expect(stages()).toBe(false);
    change();
    expect([stages(), holds()], String(change)).toEqual([true, true]);
  }
  it.setUp('-DWITH_CODE=ON');
  expect([stages(), stages()]).toEqual([true, true]);
});

test('PREFER settles a conflict, and XBIN_PREFER does for a project that has no bundle', () => {
  const it = universalProject({
    'CMakeLists.txt': `${HEAD}file(WRITE "\${CMAKE_BINARY_DIR}/cpu.txt" "\${CMAKE_SYSTEM_PROCESSOR}")
      install(FILES "\${CMAKE_BINARY_DIR}/cpu.txt" DESTINATION share)
      if(BUNDLED)
        include(UniversalBundle)\nadd_executable(tool main.c)\nxbin_bundle(tool PREFER arm64)
      endif()`,
    'main.c': MAIN,
  });
  expect([it.setUp(), it.put()]).toMatchObject([SUCCESS, failure('-DXBIN_PREFER=')]);
  expect([it.setUp('-DXBIN_PREFER=x86_64'), it.put()]).toMatchObject([SUCCESS, SUCCESS]);
  expect(readFileSync(it.at('share/cpu.txt'), 'utf8')).toBe('x86_64');
  expect([it.setUp('-DXBIN_PREFER=', '-DBUNDLED=ON'), it.make(), it.put()]).toMatchObject([SUCCESS, SUCCESS, SUCCESS]);
  expect(readFileSync(it.at('share/cpu.txt'), 'utf8')).toBe('arm64');
});

test('packing a debug or unoptimised build gets a warning', () => {
  const it = project({
    'CMakeLists.txt': `${BUNDLING}add_compile_options(\${OWN})\nadd_executable(tool main.c)\nxbin_bundle(tool)\nxbin_package(tool)`,
    'main.c': MAIN,
  });
  const warning = (type, own = '') => {
    it.configure(
      '-GNinja',
      `-DCMAKE_MODULE_PATH=${xbin(['path', 'cmake']).trim()}`,
      `-DCMAKE_BUILD_TYPE=${type}`,
      `-DOWN=${own}`,
    );
    const { status, stdout, stderr } = it.compile('--target', 'xbin_package');
    expect([status, readdirSync(it.build)]).toEqual([0, expect.arrayContaining(['tool.tar.gz'])]);
    return /warning: (this is .*)/.exec(stdout + stderr)?.[1];
  };
  expect(warning('')).toMatch(/without optimisation \(CMAKE_BUILD_TYPE is not set\).*-DCMAKE_BUILD_TYPE=Release/);
  expect(warning('Debug')).toContain('its configuration is Debug');
  expect([warning('MinSizeRel'), warning('', '-O2')]).toEqual([undefined, undefined]);
});
