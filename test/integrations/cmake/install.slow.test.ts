import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { root } from '../../../scripts/paths.mjs';
import { plistAt } from '../../package/support.js';
import { architectures, dylib, loadCommands, macosSdk, plistOf } from '../../support/apple.js';
import { scratch, snapshot, writeFiles } from '../../support/files.js';
import { attempt, attemptXbin, run } from '../../support/run.js';
import { llvm } from '../../support/tools.js';
import { generate } from '../../toolchain/support.js';
import { ARCHS, cmake4, HEAD, MAIN, project, sliceText } from './support.js';

const FILES = {
  'CMakeLists.txt': `${HEAD}
include(CheckTypeSize)
check_type_size("long double" SIZE)
add_subdirectory(lib)
include(UniversalBundle)
add_subdirectory(app)
add_executable(tool tool.c)
xbin_bundle(tool COMPONENT tools EXCLUDE libnothing*)
target_link_libraries(tool PRIVATE $<BUILD_INTERFACE:core>)
add_executable(plain tool.c)
target_link_libraries(plain PRIVATE core)
set_target_properties(plain PROPERTIES INSTALL_RPATH @loader_path/../lib)
install(TARGETS plain DESTINATION bin)
if(WITH_NOTES)
  install(FILES notes.txt DESTINATION "My App.app/Contents/Resources/notes" COMPONENT notes)
endif()
install(CODE "message(STATUS hello)")
set(CPACK_GENERATOR TGZ)
set(CPACK_PACKAGE_FILE_NAME package)
include(CPack)
`,
  'lib/CMakeLists.txt': `find_library(OUTSIDE outside REQUIRED)
add_library(outside UNKNOWN IMPORTED)
set_target_properties(outside PROPERTIES IMPORTED_LOCATION "\${OUTSIDE}")
add_library(core SHARED core.c)
set_target_properties(core PROPERTIES VERSION 1.2.0 SOVERSION 1)
target_link_libraries(core PRIVATE outside)
add_library(fixed STATIC core.c)
file(WRITE "\${CMAKE_CURRENT_BINARY_DIR}/version.h" "#define WIDE \${SIZE}\\n")
install(TARGETS core fixed DESTINATION lib)
install(FILES "\${CMAKE_CURRENT_BINARY_DIR}/version.h" DESTINATION include)
`,
  'app/CMakeLists.txt': `add_executable(app MACOSX_BUNDLE app.c)
set_target_properties(app PROPERTIES OUTPUT_NAME "My App" MACOSX_BUNDLE_GUI_IDENTIFIER org.example.app)
target_compile_definitions(app PRIVATE SIZE=\${SIZE})
target_link_libraries(app PRIVATE core)
xbin_bundle(app COMPONENT app PLUGINS effect ENTITLEMENTS app.entitlements)
add_library(effect MODULE EXCLUDE_FROM_ALL ../tool.c)
target_link_libraries(effect PRIVATE core)
add_executable(helper ../tool.c)
target_link_libraries(helper PRIVATE core)
xbin_bundle(helper COMPONENT app DESTINATION "My App.app/Contents/MacOS")
`,
  'app/app.c': `#define TEXT(x) #x
#define SHOW(x) TEXT(x)
int core(void);
const char *size = "size=" SHOW(SIZE);
__attribute__((noinline)) static int local_symbol(void) { return core(); }
int main(void) { return local_symbol(); }
`,
  'app/app.entitlements': plistOf({ 'com.apple.security.cs.allow-jit': true }),
  'lib/core.c': 'int outside(void);\nint core(void) { return outside(); }\n',
  'tool.c': 'int core(void);\nint main(void) { return core(); }\n',
  'notes.txt': 'notes\n',
};

const PROGRAM = 'My App.app/Contents/MacOS/My App';
const BINARIES = [
  PROGRAM,
  ...['MacOS/helper', 'PlugIns/libeffect.so', 'Frameworks/libcore.1.dylib', 'Frameworks/liboutside.dylib'].map(
    (path) => `My App.app/Contents/${path}`,
  ),
  ...['bin/tool', 'bin/plain', 'lib/libcore.1.2.0.dylib', 'lib/liboutside.dylib', 'lib/libfixed.a'],
];

function expectSound(path, archs = ARCHS) {
  expect(attemptXbin(['verify', path, '--arch', archs.join()])).toMatchObject({ status: 0 });
}

const filesIn = (folder) => Object.entries(snapshot(folder)).flatMap(([path, kind]) => (kind === 'folder' ? [] : path));

/** The project, with a thin prefix for each architecture. */
function configured(cmake, generator, compiler) {
  const it = project(FILES, cmake);
  const prefixes = ARCHS.map((arch) => {
    const source = 'int outside(void) { return 0; }';
    const at = (name) => join(it.home, `deps ${arch}/lib`, name);
    dylib(at('liboutside.dylib'), {
      archs: [arch],
      id: '@rpath/liboutside.dylib',
      needs: ['@rpath/libbehind.dylib'],
      source,
    });
    dylib(at('libbehind.dylib'), { archs: [arch], id: '@rpath/libbehind.dylib' });
    return `-DXBIN_${arch}_CMAKE_PREFIX_PATH=${join(it.home, `deps ${arch}`)}`;
  });
  const toolchain = join(generate('macos-universal', compiler), 'toolchain.cmake');
  it.configure('-G', generator, '--toolchain', toolchain, '-DWITH_NOTES=ON', ...prefixes);
  return it;
}

describe.each([
  ['3', 'Unix Makefiles', 'clang', (name) => name, []],
  ['4', 'Ninja Multi-Config', 'zig', cmake4, ['--config', 'Release']],
])('CMake %s, %s, %s', (_version, generator, compiler, program, config) => {
  let it = project({});
  let prefix = '';
  beforeAll(() => {
    it = configured(program('cmake'), generator, compiler);
    prefix = join(it.home, 'my prefix');
    // Make would complain here if the sibling did not share its jobs.
    expect(it.compile('-j2', ...config)).toMatchObject({ status: 0, stderr: '' });
  });

  test('every rule of the project gives a universal result, with each slice configured on its own', () => {
    const { status, stderr } = it.attemptInstall(['--prefix', 'my prefix', ...config]);
    expect([status, stderr]).toEqual([0, '-- hello\n']);
    for (const path of BINARIES) expect(architectures(join(prefix, path)).sort(), path).toEqual(ARCHS);
    expect(sliceText(join(prefix, PROGRAM), 'arm64')).toMatch(/size=8\0.*allow-jit/s);
    expect(sliceText(join(prefix, PROGRAM), 'x86_64')).toMatch(/size=16\0.*allow-jit/s);
    expect(loadCommands(join(prefix, 'bin/plain'), 'x86_64').rpaths).toEqual(['@loader_path/../lib']);
    const macros = (arch) =>
      run(llvm('clang'), [`--target=${arch}-apple-macos`, '-dM', '-E', join(prefix, 'include/version.h')]);
    expect(ARCHS.map((arch) => /WIDE (\d+)/.exec(macros(arch))[1])).toEqual(['8', '16']);
    expect(readFileSync(join(prefix, 'My App.app/Contents/_CodeSignature/CodeResources'), 'utf8')).toContain(
      'notes.txt',
    );
    expectSound(join(prefix, 'My App.app'));
    expectSound(join(prefix, 'bin/tool'));
    const manifest = readFileSync(join(it.build, 'install_manifest.txt'), 'utf8').split('\n');
    expect(manifest).toEqual(filesIn(prefix).map((path) => join(prefix, path)));
  });

  test('with nothing changed, a build compiles nothing and an install writes nothing', () => {
    const before = snapshot(prefix, { times: true });
    expect(it.compile(...config).stdout).not.toMatch(/Building C|Linking|Configuring/);
    expect(it.install(['--prefix', prefix, ...config])).not.toContain('Installing');
    expect(snapshot(prefix, { times: true })).toEqual(before);
  });

  test('DESTDIR and components, installed one after the other', () => {
    const env = { DESTDIR: join(it.home, 'dest dir') };
    const install = (component) => it.install(['--prefix', '/opt/my app', '--component', component, ...config], env);
    const at = join(env.DESTDIR, 'opt/my app');
    install('app');
    expect(readdirSync(at)).toEqual(['My App.app']);
    expect(readFileSync(join(it.build, 'install_manifest_app.txt'), 'utf8')).toContain(`\n/opt/my app/${PROGRAM}\n`);
    install('notes');
    expect(snapshot(join(at, 'My App.app'))).toEqual(snapshot(join(prefix, 'My App.app')));
    install('tools');
    expectSound(join(at, 'bin/tool'));
    expect(existsSync(join(at, 'bin/plain'))).toBe(false);
  });

  test('CPack packs the same files', () => {
    run(program('cpack'), config.length > 0 ? ['-C', 'Release'] : [], { cwd: it.build });
    run('tar', ['-xpzf', 'package.tar.gz'], { cwd: it.build });
    expect(snapshot(join(it.build, 'package'))).toEqual(snapshot(prefix));
  });

  test('a failed install leaves the last one as it was', () => {
    const library = join(it.home, 'deps x86_64/lib/libbehind.dylib');
    const state = () => [
      snapshot(prefix, { times: true }),
      readFileSync(join(it.build, 'install_manifest.txt'), 'utf8'),
    ];
    const before = state();
    renameSync(library, `${library}.away`);
    const { status, stderr } = it.attemptInstall(['--prefix', prefix, ...config]);
    renameSync(`${library}.away`, library);
    expect([status, stderr]).toEqual([1, expect.stringMatching(/libbehind.dylib \(x86_64\).* with SEARCH/s)]);
    expect(state()).toEqual(before);
    expect(readdirSync(join(it.build, 'xbin')).filter((name) => name.startsWith('stage'))).toEqual([]);
  });

  test('a subdirectory cannot be installed by itself', () => {
    const { status, stderr } = attempt(program('cmake'), ['--install', join(it.build, 'app'), '--prefix', scratch()]);
    expect([status, stderr]).toEqual([1, expect.stringContaining('from the top build folder only')]);
  });

  test('an install after a rebuild has the new code in both slices, and drops what the app no longer has', () => {
    writeFiles(it.source, { 'app/app.c': `${FILES['app/app.c']}const char *news = "second edition";\n` });
    it.configure('-DWITH_NOTES=OFF');
    expect(it.compile('--target', 'app', ...config).status).toBe(0);
    it.install(['--prefix', prefix, '--strip', ...config]);
    for (const arch of ARCHS) expect(sliceText(join(prefix, PROGRAM), arch)).toContain('second edition');
    expect(readFileSync(join(prefix, PROGRAM), 'latin1')).not.toContain('local_symbol');
    expect(existsSync(join(prefix, 'My App.app/Contents/Resources/notes'))).toBe(false);
    expectSound(join(prefix, 'My App.app'));
  });
});

test('with no toolchain file, from a copy of the package, and included only in a subdirectory', () => {
  const copy = join(scratch(), 'node modules/xbin');
  mkdirSync(copy, { recursive: true });
  for (const part of ['package.json', 'dist', 'cmake-modules'])
    cpSync(join(root, part), join(copy, part), { recursive: true });
  const modules = run(process.execPath, [join(copy, 'dist/xbin.cjs'), 'path', 'cmake']).trim();
  const it = project({
    'CMakeLists.txt': `${HEAD}add_subdirectory(app)\ninstall(FILES app/main.c DESTINATION App.app/Contents/Resources)\n`,
    'app/CMakeLists.txt': `include(UniversalBundle)
add_executable(App MACOSX_BUNDLE main.c)
target_link_libraries(App "\${CMAKE_SOURCE_DIR}/first/libfirst.dylib")
xbin_bundle(App SEARCH ../second STRIP)`,
    'app/main.c': MAIN,
  });
  dylib(join(it.source, 'first/libfirst.dylib'), { id: 'libfirst.dylib', needs: ['@rpath/libsecond.dylib'] });
  dylib(join(it.source, 'second/libsecond.dylib'), { id: '@rpath/libsecond.dylib' });
  // What a Mac has without being told.
  const mac = {
    SYSTEM_NAME: 'Darwin',
    C_COMPILER: llvm('clang'),
    C_COMPILER_TARGET: 'arm64-apple-macos11',
    OSX_SYSROOT: macosSdk(),
    EXE_LINKER_FLAGS: '-fuse-ld=lld',
    INSTALL_NAME_TOOL: llvm('llvm-install-name-tool'),
  };
  it.configure(
    '-GNinja',
    `-DCMAKE_MODULE_PATH=${modules}`,
    ...Object.entries(mac).map(([name, value]) => `-DCMAKE_${name}=${value}`),
  );
  expect(it.compile().status).toBe(0);
  // A configure that fails must not cost the last good one its fixup.
  writeFiles(it.source, { 'CMakeLists.txt': `${HEAD}include(UniversalBundle)\nmessage(FATAL_ERROR typo)` });
  expect(it.attemptConfigure().status).toBe(1);
  for (let round = 0; round < 2; round++) it.install(['--prefix', 'out']);
  rmSync(it.source, { recursive: true });
  expect(readdirSync(join(it.home, 'out/App.app/Contents/Frameworks'))).toEqual(['libfirst.dylib', 'libsecond.dylib']);
  expectSound(join(it.home, 'out/App.app'), ['arm64']);
});

test('files that differ between the slices are an error, in terms of the project', () => {
  const it = project({
    'CMakeLists.txt': `${HEAD}file(WRITE "\${CMAKE_BINARY_DIR}/cpu.txt" "\${CMAKE_SYSTEM_PROCESSOR}\\n")
install(FILES "\${CMAKE_BINARY_DIR}/cpu.txt" DESTINATION share)`,
  });
  it.configure('-GNinja', '--toolchain', join(generate('macos-universal', 'clang'), 'toolchain.cmake'));
  const { status, stderr } = it.attemptInstall(['--prefix', 'out']);
  expect([status, stderr]).toEqual([1, expect.stringMatching(/share\/cpu.txt.*-arm64.*\+x86_64.*in one slice only/s)]);
  expect(stderr).not.toMatch(/--prefer|stage-/);
  expect(existsSync(join(it.home, 'out'))).toBe(false);
});

test('an app is not installed before it is built, nor without an identifier', () => {
  const it = project({
    'CMakeLists.txt': `${HEAD}include(UniversalBundle)\nadd_executable(app MACOSX_BUNDLE main.c)\nxbin_bundle(app)`,
    'main.c': MAIN,
  });
  it.configure('-GNinja', '--toolchain', join(generate('macos-universal', 'clang'), 'toolchain.cmake'));
  const install = () => it.attemptInstall(['--prefix', 'out']);
  expect(install()).toMatchObject({ status: 1, stderr: expect.stringContaining('it is not built, and nothing was') });
  expect(existsSync(join(it.home, 'out'))).toBe(false);

  it.compile();
  expect(install()).toMatchObject({ status: 0, stderr: expect.stringContaining('identifier is local.app') });
  expect(plistAt(join(it.home, 'out/app.app/Contents/Info.plist')).CFBundleIdentifier).toBe('local.app');
});
