import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { architectures, loadCommands } from '../../support/apple.js';
import { scratch, writeFiles } from '../../support/files.js';
import { attempt, run } from '../../support/run.js';
import { llvm } from '../../support/tools.js';
import { generate } from '../support.js';

const PROJECT = {
  'CMakeLists.txt': `cmake_minimum_required(VERSION 3.21)
project(Kinds C CXX ASM)
include(CheckFunctionExists)
check_function_exists(no_such_function HAVE_NONSENSE)
find_path(HOST_HEADER gnu-versions.h)
find_program(HOST_PROGRAM sh)
if(HAVE_NONSENSE OR HOST_HEADER OR NOT HOST_PROGRAM)
  message(FATAL_ERROR "checks must link, and only programs may come from the host")
endif()
add_library(fixed STATIC answer.S)
add_library(deep SHARED deep.c)
add_library(shared SHARED shared.cpp)
set_target_properties(shared PROPERTIES VERSION 2.3.4 SOVERSION 2)
target_link_libraries(shared PRIVATE deep fixed)
add_executable(host main.c)
set_target_properties(host PROPERTIES ENABLE_EXPORTS ON)
add_library(Kit SHARED deep.c)
set_target_properties(Kit PROPERTIES FRAMEWORK ON)
target_link_libraries(host PRIVATE shared Kit)
add_library(module MODULE module.c)
target_link_libraries(module PRIVATE host)
`,
  'answer.S': '.globl _answer\n.p2align 2\n_answer:\n#ifdef __aarch64__\n  mov w0, #42\n#endif\n  ret\n',
  'deep.c': 'int deep(void) { return 1; }\n',
  // The stand-in SDK has no C++ library, so only zig's build uses one.
  'shared.cpp': `#ifdef WITH_LIBRARY
#include <string>
int parse(const char *text) { try { return std::stoi(text); } catch (...) { return 0; } }
#endif
template <class T> T twice(T value) { return value + value; }
extern "C" { int answer(); int deep(); int shared() { return twice(answer() + deep()); } }
`,
  'main.c': 'int shared(void);\nint from_host(void) { return 1; }\nint main(void) { return shared(); }\n',
  'module.c': 'int from_host(void);\nint entry(void) { return from_host(); }\n',
};

const headers = (path) => run(llvm('llvm-objdump'), ['--macho', '--private-headers', path]);

describe.each([
  ['zig', 'arm64', '-DWITH_LIBRARY'],
  ['clang', 'x86_64', '-nostdlib++'],
  ['xcode', 'arm64', '-nostdlib++'],
])('%s for %s', (compiler, arch, cxxFlags) => {
  let folder = '';
  beforeAll(() => {
    folder = generate(`macos-${arch}`, compiler);
  });

  test('builds every kind of target in C, C++ and assembly', () => {
    const source = writeFiles(scratch(), PROJECT);
    const at = (name) => join(source, 'build', name);
    const toolchain = join(folder, 'toolchain.cmake');
    run('cmake', ['-S', source, '-B', at(''), '-GNinja', '--toolchain', toolchain, `-DCMAKE_CXX_FLAGS=${cxxFlags}`]);
    run('cmake', ['--build', at('')]);

    const linked = ['host', 'libshared.2.3.4.dylib', 'libmodule.so'].map(at);
    for (const path of linked) expect(architectures(path)).toEqual([arch]);
    expect(run(llvm('llvm-nm'), ['--print-armap', at('libfixed.a')])).toContain('_answer in answer.S.o');
    expect(loadCommands(at('host'), arch).needs.sort()).toEqual([
      '@rpath/Kit.framework/Versions/A/Kit',
      '@rpath/libshared.2.dylib',
    ]);
    expect(headers(linked[1])).toMatch(
      /libshared.2.dylib.*\n.*\n\s+current version 2.3.4\ncompatibility version 2.0.0/,
    );
    for (const path of linked) {
      const text = headers(path);
      expect(text).toContain('minos 11.0');
      const commandsEnd = 32 + Number(/^MH_MAGIC_64(?:\s+\S+){5}\s+(\d+)/m.exec(text)[1]);
      expect(Number(/sectname __text.*?offset (\d+)/s.exec(text)[1]) - commandsEnd).toBeGreaterThan(900);
    }
  });

  test('the wrapper adds nothing that was not asked for, and takes what was', () => {
    const cwd = writeFiles(scratch(), { "it's $a.c": 'int add(int a) { return a + 1; }\n' });
    const cc = join(folder, `bin/${arch.replace('arm64', 'aarch64')}-apple-darwin-cc`);
    const object = (...flags) => {
      expect(attempt(cc, [...flags, '-Werror', '-c', "it's $a.c", '-o', 'a.o'], { cwd })).toMatchObject({ stderr: '' });
      return headers(join(cwd, 'a.o')) + run(llvm('llvm-nm'), ['a.o'], { cwd });
    };
    expect(object()).not.toMatch(/__debug_info|ubsan/);
    expect(object('-g', '-fsanitize=undefined', '-mmacosx-version-min=13')).toMatch(/__debug_info.*minos 13.0.*ubsan/s);
    expect(attempt(cc, ['-Werror', '-S', "it's $a.c"], { cwd })).toMatchObject({ stderr: '' });
    expect(run(cc, ['-O2', '-dM', '-E', "it's $a.c"], { cwd })).not.toContain('NDEBUG');
    writeFiles(cwd, { 'main.c': 'int main(void) { return 0; }\n' });
    const symbols = (...flags) => {
      run(cc, ['-O2', ...flags, 'main.c', 'a.o'], { cwd });
      return run(llvm('llvm-nm'), ['a.out'], { cwd });
    };
    object();
    expect(symbols()).toContain('_add');
    expect(symbols('-Wl,-dead_strip')).not.toContain('_add');
  });

  test('several sources give an object each, and a query leaves no file', () => {
    const cwd = writeFiles(scratch(), { 'one.c': 'int one;\n', 'dir/t wo.c': 'int two;\n', 'dir/first.c': '' });
    const cc = join(folder, `bin/${arch.replace('arm64', 'aarch64')}-apple-darwin-cc`);
    for (const query of ['-v', '--version', '-dumpmachine']) run(cc, [query], { cwd });
    run(cc, ['-c', 'one.c', '-include', 'dir/first.c', 'dir/t wo.c'], { cwd });
    expect(readdirSync(cwd)).toEqual(['dir', 'one.c', 'one.o', 't wo.o']);
    expect(run(llvm('llvm-nm'), ['-gj', 'one.o'], { cwd })).toBe('_one\n');
  });
});

test("zig's wrapper keeps the linker flags that it does not translate", () => {
  const cc = join(generate('macos-x86_64', 'zig', ['--min-os=10.15']), 'bin/x86_64-apple-darwin-cc');
  const cwd = writeFiles(scratch(), { 'a.c': 'int a;\n' });
  const dropped = [
    '-Xlinker',
    '--dependency-file=a.d',
    '-Xlinker',
    '-rpath-link',
    '-Xlinker',
    '/x',
    '-Wl,-single_module',
    '-Wl,-no_weak_imports',
  ];
  run(cc, ['-dynamiclib', 'a.c', ...dropped, '-Xlinker', '-rpath', '-Xlinker', '/a b', '-o', 'a.dylib'], { cwd });
  expect(loadCommands(join(cwd, 'a.dylib'), 'x86_64').rpaths).toEqual(['/a b']);
  expect(headers(join(cwd, 'a.dylib'))).toContain('minos 10.15');
});
