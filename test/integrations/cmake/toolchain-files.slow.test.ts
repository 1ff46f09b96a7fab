import { cpSync, existsSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { root } from '../../../scripts/paths.mjs';
import { cmakeFiles } from '../../../src/toolchain/render/cmake.js';
import { resolveToolchain } from '../../../src/toolchain/resolve.js';
import { writeToolchain } from '../../../src/toolchain/write.js';
import { architectures, macosSdk } from '../../support/apple.js';
import { expectSoundBundle } from '../../support/apple-checks.js';
import { scratch, writeFiles } from '../../support/files.js';
import { attempt, run } from '../../support/run.js';
import { generate, ZIG } from '../../toolchain/support.js';
import {
  ARCHS,
  cmake4,
  failure,
  HEAD,
  MAIN,
  project,
  SUCCESS,
  universalProject,
  universalToolchain,
} from './support.js';

const ON_DEMAND = join(root, 'cmake-modules/toolchain.cmake');
const reporting = (text) => ({ 'CMakeLists.txt': `${HEAD}file(WRITE "\${CMAKE_BINARY_DIR}/report" "${text}")` });
const reports = ({ build }) => ['', 'xbin/slices/x86_64'].map((at) => readFileSync(join(build, at, 'report'), 'utf8'));

test("the example's presets work with nothing prepared", () => {
  const clone = scratch();
  const cwd = join(clone, 'examples/cmake');
  cpSync(join(root, 'examples/cmake'), cwd, { recursive: true, filter: (path) => !path.endsWith('/build') });
  for (const part of ['cmake-modules', 'dist']) symlinkSync(join(root, part), join(clone, part));
  for (const [cmake, preset] of [
    [cmake4(), 'macos'],
    ['cmake', 'native'],
  ]) {
    run(cmake, ['--preset', preset], { cwd, env: { ZIG } });
    expect(attempt(cmake, ['--build', '--preset', preset], { cwd })).toMatchObject({ status: 0, stderr: '' });
  }
  const app = join(cwd, 'build/macos/dist/Viewer.app');
  expectSoundBundle(app);
  expect(architectures(join(app, 'Contents/Frameworks/libpalette.dylib')).sort()).toEqual(ARCHS);
  expect(existsSync(join(cwd, 'build/native/dist/lib/libpalette.so'))).toBe(true);
});

test('the toolchain on demand follows its flags, and keeps its target', () => {
  const it = project(reporting('${CMAKE_SYSTEM_PROCESSOR} ${CMAKE_OSX_DEPLOYMENT_TARGET}'));
  const flags = (version) => `-DXBIN_TOOLCHAIN_FLAGS=--compiler clang --sysroot "${macosSdk()}" --min-os ${version}`;
  const start = ['-GNinja', '--toolchain', ON_DEMAND];
  expect(it.attemptConfigure(...start, '-DXBIN_TARGET=macos-unversal').stderr).toContain('macos-universal');
  it.configure(...start, '-DXBIN_TARGET=macos-universal', flags('12.0'));
  expect(reports(it)).toEqual(['arm64 12.0', 'x86_64 12.0']);
  expect(it.configure()).not.toContain("Generating xbin's");
  it.configure(flags('13.0'));
  expect(reports(it)).toEqual(['arm64 13.0', 'x86_64 13.0']);
  expect(it.attemptConfigure('-DXBIN_TARGET=linux-aarch64').stderr).toContain('--fresh');
});

test("under vcpkg's toolchain file each slice has its triplet, unless the user names one", () => {
  const it = project({
    ...reporting('${VCPKG_TARGET_TRIPLET} ${VCPKG_APPLOCAL_DEPS}'),
    // In the order in which vcpkg's file does it.
    'vcpkg.cmake': `option(VCPKG_APPLOCAL_DEPS "" ON)
      include("\${VCPKG_CHAINLOAD_TOOLCHAIN_FILE}")
      list(APPEND CMAKE_TRY_COMPILE_PLATFORM_VARIABLES VCPKG_CHAINLOAD_TOOLCHAIN_FILE)
      set(VCPKG_TARGET_TRIPLET host-triplet CACHE STRING "")`,
  });
  const chain = (file) => [
    '--fresh',
    '-GNinja',
    '--toolchain',
    join(it.source, 'vcpkg.cmake'),
    `-DVCPKG_CHAINLOAD_TOOLCHAIN_FILE=${file}`,
  ];
  it.configure(...chain(universalToolchain()));
  expect(reports(it)).toEqual(['arm64-osx OFF', 'x64-osx OFF']);
  it.configure('-DXBIN_x86_64_VCPKG_TARGET_TRIPLET=x64-osx-dynamic');
  expect(reports(it)).toEqual(['arm64-osx OFF', 'x64-osx-dynamic OFF']);
  it.configure(...chain(join(generate('windows-x86_64-gnu', 'gcc'), 'toolchain.cmake')));
  expect(readFileSync(join(it.build, 'report'), 'utf8')).toBe('x64-mingw-dynamic OFF');
});

test("each slice reads its own toolchain file, as Conan writes them, and no other's environment", () => {
  const conan = (arch) => `include_guard()
    set(CMAKE_OSX_ARCHITECTURES ${arch} CACHE STRING "" FORCE)
    set(CMAKE_OSX_SYSROOT macosx CACHE STRING "" FORCE)
    string(APPEND CMAKE_C_FLAGS_INIT " -DFOR_${arch}")
    list(PREPEND CMAKE_PREFIX_PATH "\${CMAKE_CURRENT_LIST_DIR}")
    set(ENV{PKG_CONFIG_PATH} "${arch}:$ENV{PKG_CONFIG_PATH}")`;
  const it = universalProject({
    'CMakeLists.txt': `${HEAD}find_package(Dep REQUIRED)\ninclude(CheckSymbolExists)\ncheck_symbol_exists(puts stdio.h HAS)
      file(WRITE "\${CMAKE_BINARY_DIR}/report" "\${DEP} \${HAS} \${CMAKE_C_FLAGS} $ENV{PKG_CONFIG_PATH}")`,
    ...Object.fromEntries(
      ARCHS.flatMap((arch) => [
        [`${arch}/conan.cmake`, conan(arch)],
        [`${arch}/DepConfig.cmake`, `set(DEP ${arch})`],
      ]),
    ),
  });
  const files = ARCHS.map((arch) => `-DXBIN_${arch}_CMAKE_TOOLCHAIN_FILE=${arch}/conan.cmake`);
  expect(it.setUp(...files)).toEqual({ status: 0, said: expect.not.stringContaining('Warning') });
  expect(reports(it)).toEqual(ARCHS.map((arch) => expect.stringMatching(`^${arch} 1 -DFOR_${arch} (${arch}:)+$`)));
  expect(it.setUp('-DXBIN_x86_64_CMAKE_TOOLCHAIN_FILE=absent.cmake')).toEqual(failure('there is no file absent.cmake'));
});

test("a prefix that the user names for a slice is open to that slice's pkg-config", () => {
  const it = universalProject(reporting('$ENV{XBIN_PREFIXES}'));
  const prefixes = ['-DXBIN_arm64_CMAKE_PREFIX_PATH=/opt/homebrew/;/usr', '-DXBIN_x86_64_CMAKE_PREFIX_PATH=/usr/local'];
  expect(it.setUp(...prefixes)).toMatchObject(SUCCESS);
  expect(reports(it)).toEqual(['/opt/homebrew', '/usr/local']);
});

test("a Mac's own slice runs its checks, tools and tests without sh", () => {
  // This machine's programs stand in for the Mac's, under the runner that a Mac's slice is given.
  const folder = scratch();
  const [slice] = resolveToolchain('linux-x86_64', { compiler: 'gcc' }).slices;
  const asMac = { ...slice, os: 'macos', tools: { ...slice.tools, run: { script: 'run', command: [], folders: [] } } };
  const toolchain = resolveToolchain('linux-x86_64', { compiler: 'gcc' });
  writeToolchain(toolchain, folder);
  const [, { path, text }] = cmakeFiles({ ...toolchain, slices: [asMac] }, folder);
  writeFiles(dirname(path), { 'x86_64.cmake': text.replace('"Darwin"', '"Linux"') });
  const it = project({
    'CMakeLists.txt': `${HEAD}include(CheckCSourceRuns)\ncheck_c_source_runs("int main(void) { return 7; }" WORKS)
      add_executable(tool main.c)\nadd_custom_target(use ALL COMMAND tool)\nenable_testing()\nadd_test(NAME tool COMMAND tool)
      file(WRITE "\${CMAKE_BINARY_DIR}/report" "\${WORKS_EXITCODE} \${CMAKE_CROSSCOMPILING_EMULATOR}")`,
    'main.c': MAIN,
  });
  it.configure('-GNinja', '--toolchain', join(folder, 'toolchain.cmake'));
  expect(readFileSync(join(it.build, 'report'), 'utf8')).toMatch(/^7 [^;]*\/cmake;-E;env/);
  expect(it.compile()).toMatchObject(SUCCESS);
  expect(run('ctest', [], { cwd: it.build })).toContain('Passed');
});
