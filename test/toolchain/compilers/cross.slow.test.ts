import { mkdirSync, readdirSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { scratch, writeFiles } from '../../support/files.js';
import { attempt, attemptXbin, run, XBIN, xbin } from '../../support/run.js';
import { llvm } from '../../support/tools.js';
import { wine, wineEnv } from '../../support/wine.js';
import { buildWithCmake, generateWith, inShell } from '../support.js';
import { freebsdSysroot, glibcSysroot, msvcSdk, muslSysroot } from '../sysroots.js';

const EXPORT = '#ifdef _WIN32\n__declspec(dllexport)\n#endif\n';

/** The library is in a folder of its own, where Windows would not find it. */
const project = (extension, files) =>
  writeFiles(scratch('source'), {
    'CMakeLists.txt': `cmake_minimum_required(VERSION 3.21)
project(Cross C CXX ASM)
include(UniversalBundle)
include(CheckFunctionExists)
check_function_exists(no_such_function HAVE_NONSENSE)
find_path(HOST_HEADER libtool.m4 PATHS /usr/share/aclocal)
try_run(ANSWER COMPILED "\${CMAKE_BINARY_DIR}/try" "\${CMAKE_SOURCE_DIR}/answer.c")
if(HAVE_NONSENSE OR HOST_HEADER OR NOT ANSWER EQUAL 42)
  message(FATAL_ERROR "checks must link and run, and must not see the host")
endif()
add_subdirectory(work)
add_executable(app main.${extension} marker.S)
target_link_libraries(app PRIVATE work)
if(WIN32)
  enable_language(RC)
  target_sources(app PRIVATE app.rc)
endif()
xbin_bundle(app STRIP)
enable_testing()
add_test(NAME app COMMAND app)
`,
    'answer.c': 'int main(void) { return 42; }\n',
    'marker.S':
      '#ifdef __ELF__\n.section .note.GNU-stack,"",%progbits\n#endif\n.data\n.globl marker\nmarker: .long 5\n',
    'app.rc': '#include <windows.h>\nSTRINGTABLE { 7, "resource" }\n',
    'work/CMakeLists.txt': `add_library(work SHARED work.${extension})\n`,
    ...files,
  });

const CXX_FILES = {
  'work/work.cpp': `#include <stdexcept>\n${EXPORT}void work() { throw std::runtime_error("caught"); }\n`,
  'main.cpp': `#include <cstdio>\n#include <stdexcept>\n#include <thread>
void work();
extern "C" int marker;
int main() {
  std::thread([] { try { work(); } catch (std::exception &error) { std::printf("%s %d", error.what(), marker); } }).join();
}\n`,
};

/** Runs the tests, installs, and moves the result away. */
function testAndMove(build, env) {
  expect(run('ctest', ['--test-dir', build], { env })).toContain('100% tests passed');
  const [prefix, moved] = [join(scratch(), 'prefix'), join(scratch(), 'moved here')];
  run('cmake', ['--install', build, '--prefix', prefix]);
  renameSync(prefix, moved);
  xbin(['verify', moved]);
  return moved;
}

const headers = (path) => run(llvm('llvm-readelf'), ['--program-headers', '--dynamic', path]);

describe('C++ with a shared library, threads and exceptions', () => {
  test.each([
    ['gcc', () => []],
    ['clang', () => ['--sysroot', glibcSysroot()]],
  ])('%s for linux-aarch64 runs in QEMU', (compiler, flags) => {
    const options = ['--compiler', compiler, ...flags()];
    const moved = testAndMove(buildWithCmake(project('cpp', CXX_FILES), generateWith('linux-aarch64', options)));
    expect(readdirSync(join(moved, 'lib'))).toContain('libwork.so');
    expect(xbin(['run', '--target=linux-aarch64', ...options, '--', join(moved, 'bin/app')])).toBe('caught 5');
  });

  test.each(['gcc', 'clang'])('%s for windows-x86_64-gnu runs in Wine', (compiler) => {
    const env = wineEnv();
    const folder = generateWith('windows-x86_64-gnu', ['--compiler', compiler]);
    const app = join(testAndMove(buildWithCmake(project('cpp', CXX_FILES), folder, [], { env }), env), 'bin/app.exe');
    expect(wine(app)).toEqual({ status: 0, stdout: 'caught 5' });
    expect(run(llvm('llvm-readobj'), ['--coff-resources', app])).toContain('STRINGTABLE');
  });

  test('a crash under Wine never passes for a success', () => {
    const cwd = writeFiles(scratch(), { 'crash.c': 'int main(void) { return *(volatile int *)0; }' });
    run('x86_64-w64-mingw32-gcc', ['crash.c', '-o', 'crash.exe'], { cwd });
    const env = { ...wineEnv(), WINEDLLOVERRIDES: 'mscoree=;mshtml=' };
    // With Wine's debugger, one run in three does.
    const statuses = Array.from(
      { length: 12 },
      () =>
        attemptXbin(['run', '--target=windows-x86_64-gnu', '--compiler=gcc', '--', './crash.exe'], { cwd, env }).status,
    );
    expect(statuses).toEqual(Array(12).fill(5));
  });

  test('--static gives one file that needs no loader', () => {
    const folder = generateWith('linux-aarch64', ['--compiler=gcc', '--static']);
    const moved = testAndMove(buildWithCmake(project('cpp', CXX_FILES), folder));
    expect(readdirSync(moved, { recursive: true })).toEqual(['bin', 'bin/app']);
    expect(run('qemu-aarch64', [join(moved, 'bin/app')])).toBe('caught 5');
  });
});

describe('MSVC, on a stand-in for its SDK', () => {
  const files = {
    'work/work.c': `${EXPORT}int work(void) { return 2; }\n`,
    'main.c': `#include <stdio.h>\n#include <windows.h>
__declspec(dllimport) int work(void);
extern int marker;
int main(void) { char text[20]; LoadStringA(0, work() + marker, text, 20); return puts(text) < 0; }\n`,
    'app.rc': '#include <windows.h>\nSTRINGTABLE { FROM_THE_SDK, "resource" }\n',
  };

  test('a program with a DLL and a resource runs in Wine', () => {
    const env = wineEnv();
    const folder = generateWith('windows-x86_64-msvc', ['--sysroot', msvcSdk('xwin')]);
    const moved = testAndMove(buildWithCmake(project('c', files), folder, [], { env }), env);
    expect(wine(join(moved, 'bin/app.exe'))).toEqual({ status: 0, stdout: 'resource\n' });
  });

  test("Visual Studio's layout serves too, and a path is never taken for an option", () => {
    const sdk = msvcSdk('studio');
    const folder = generateWith('windows-x86_64-msvc', ['--sysroot', sdk, '--static']);
    const cwd = writeFiles(scratch(), { 'a.c': '#include <stdio.h>\nint main(void) { return puts("a") < 0; }\n' });
    // Like /Users, /opt starts with the letter of an option.
    inShell(folder, '$CC /MD /c "/opt/..$PWD/a.c" && $CC a.obj', { cwd });
    expect(run(llvm('llvm-readobj'), ['--coff-directives', 'a.obj'], { cwd })).toContain('libcmt');
    expect(wine(join(cwd, 'a.exe')).stdout).toBe('a\n');
    const { status, stderr } = attemptXbin(['toolchain', 'windows-aarch64-msvc', '--sysroot', sdk], { cwd });
    expect([status, stderr]).toEqual([1, expect.stringMatching(/runtime has x64.*xwin --arch aarch64/s)]);
  });
});

describe('other C libraries', () => {
  const hello = () =>
    writeFiles(scratch(), { 'a.c': '#include <stdio.h>\nint main(void) { return puts("a") < 0; }\n' });

  test.each([
    ['gcc', () => []],
    ['clang', () => ['--sysroot', muslSysroot()]],
  ])('%s links musl, and --static holds against the flags of build systems', (compiler, flags) => {
    const cwd = hello();
    const options = ['--compiler', compiler, ...flags()];
    inShell(generateWith('linux-x86_64-musl', options), '$CC a.c -o dynamic', { cwd });
    expect(headers(join(cwd, 'dynamic'))).toContain('/lib/ld-musl-x86_64.so.1');
    const folder = generateWith('linux-x86_64-musl', [...options, '--static']);
    inShell(folder, '$CC -rdynamic a.c -Wl,-Bdynamic -lm -o static && $CC -shared -fPIC a.c -o a.so', { cwd });
    expect(headers(join(cwd, 'static'))).not.toMatch(/INTERP|NEEDED/);
    expect(run(join(cwd, 'static'))).toBe('a\n');
  });

  test('musl-gcc has no C++, and says so', () => {
    const folder = generateWith('linux-x86_64-musl', ['--compiler=gcc']);
    const { status, stderr } = attempt(join(folder, 'bin/x86_64-linux-musl-c++'), ['--version']);
    expect([status, stderr]).toEqual([1, expect.stringMatching(/has no C\+\+ compiler.*zig/)]);
  });

  test("clang for FreeBSD takes the sysroot's release, loader and libc++", () => {
    const cwd = writeFiles(scratch(), {
      'a.cpp':
        '#include <from_libcxx>\n#include <stdio.h>\nstatic_assert(__FreeBSD__ == 13);\nint main() { puts(""); }\n',
    });
    const folder = generateWith('x86_64-pc-freebsd', ['--sysroot', freebsdSysroot()]);
    expect(inShell(folder, '$CXX a.cpp -o a && uname -srm', { cwd })).toBe('FreeBSD 13.4-RELEASE amd64\n');
    expect(headers(join(cwd, 'a'))).toMatch(/\/libexec\/ld-elf.so.1.*libc\+\+.so.1.*libc.so.7/s);
  });
});

test('--deps serves CMake, pkg-config, plain flags, the runner and the fixup', () => {
  const deps = writeFiles(join(scratch(), 'my deps'), {
    'deep.c': 'int deep(void) { return 41; }\n',
    'dep.c': 'int deep(void);\nint dep(void) { return deep() + 1; }\n',
    'include/dep.h': 'int dep(void);\n',
    'lib/pkgconfig/dep.pc': 'Name: dep\nDescription: d\nVersion: 3\nLibs: -ldep\n',
    'lib/cmake/Dep/DepConfig.cmake': '',
  });
  const shared = (...args) => run('aarch64-linux-gnu-gcc', ['-shared', '-fPIC', ...args], { cwd: deps });
  shared('deep.c', '-o', 'lib/libdeep.so');
  shared('dep.c', '-Llib', '-ldeep', '-o', 'lib/libdep.so');
  const cwd = writeFiles(scratch(), {
    'main.c': '#include <dep.h>\nint main(void) { return dep() != 42; }\n',
    'CMakeLists.txt': `cmake_minimum_required(VERSION 3.21)
project(User C)
set(CMAKE_PREFIX_PATH /elsewhere)
find_package(Dep REQUIRED)
find_library(DEP dep REQUIRED)
find_path(HEADER dep.h REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(PC REQUIRED dep=3)
add_executable(app main.c)
target_link_libraries(app dep)
include(UniversalBundle)
xbin_bundle(app)
enable_testing()
add_test(NAME app COMMAND app)
`,
  });
  const folder = generateWith('linux-aarch64', ['--compiler=gcc', '--deps', deps]);
  const bundled = (prefix) => readdirSync(join(prefix, 'lib'));
  expect(bundled(testAndMove(buildWithCmake(cwd, folder)))).toEqual(['libdeep.so', 'libdep.so']);

  // Once as a plain xbin in the shell, and once as the toolchain's own with no variables set.
  mkdirSync(join(cwd, 'out'));
  const fixup = `"${process.execPath}" "${XBIN}" fixup --strip app --out out/shell`;
  inShell(folder, `$CC main.c $(pkg-config --libs dep) -o app && aarch64-linux-gnu-run ./app && ${fixup}`, { cwd });
  run(join(folder, 'bin/xbin'), ['fixup', '--strip', 'app', '--out', 'out/own'], { cwd });
  for (const out of ['out/shell', 'out/own']) expect(bundled(join(cwd, out))).toEqual(['libdeep.so', 'libdep.so']);
});
