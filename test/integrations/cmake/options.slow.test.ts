import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { root } from '../../../scripts/paths.mjs';
import { scratch, writeFiles } from '../../support/files.js';
import { generate } from '../../toolchain/support.js';
import { cmake4, HEAD, MAIN, project } from './support.js';

const NAMES = ['TEXT', 'SWITCH', 'FOLDER', 'COMPUTED', 'FOUND', 'LATE', 'CMAKE_OSX_DEPLOYMENT_TARGET'];
const REPORTING = {
  'CMakeLists.txt': `${HEAD}
option(SWITCH "" OFF)
set(FOLDER "" CACHE PATH "")
set(COMPUTED "for \${CMAKE_SYSTEM_PROCESSOR}" CACHE STRING "")
list(APPEND CMAKE_PREFIX_PATH "\${CMAKE_SOURCE_DIR}/\${CMAKE_SYSTEM_PROCESSOR}")
find_path(FOUND mine.h)
if(FAIL)
  set(LATE "late \${CMAKE_SYSTEM_PROCESSOR}" CACHE STRING "")
  message(FATAL_ERROR "asked to fail")
endif()
foreach(name ${NAMES.join(' ')})
  file(WRITE "\${CMAKE_BINARY_DIR}/\${name}.txt" "\${\${name}}")
endforeach()
`,
  'arm64/include/mine.h': '',
  'x86_64/include/mine.h': '',
};
const AWKWARD = 'a;b "c" \'d\' ${e} $<f> \\g #h [[é]] @i@';

describe.each([
  ['3', () => 'cmake'],
  ['4', cmake4],
])('CMake %s', (_version, cmake) => {
  test("the user's options reach every slice, and a slice's own results reach no other", () => {
    const { source, build, home, configure, attemptConfigure } = project(REPORTING, cmake());
    const values = (name) =>
      ['', 'xbin/slices/x86_64'].map((at) => readFileSync(join(build, at, `${name}.txt`), 'utf8'));
    const both = (value) => [value, value];
    const toolchain = join(generate('macos-universal', 'clang'), 'toolchain.cmake');

    configure('-GNinja', '--toolchain', toolchain, `-DTEXT=${AWKWARD}`, '-DFOLDER=relative');
    expect(values('TEXT')).toEqual(both(AWKWARD));

    const cache = join(build, 'CMakeCache.txt');
    writeFileSync(cache, readFileSync(cache, 'utf8').replace('SWITCH:BOOL=OFF', 'SWITCH:BOOL=ON'));
    configure('-UTEXT', '-DCMAKE_OSX_DEPLOYMENT_TARGET=13.0');
    expect(values('SWITCH')).toEqual(both('ON'));
    expect(values('TEXT')).toEqual(both(''));
    expect(values('FOLDER')).toEqual(both(join(home, 'relative')));
    expect(values('CMAKE_OSX_DEPLOYMENT_TARGET')).toEqual(both('13.0'));

    expect(attemptConfigure('-DFAIL=ON').status).toBe(1);
    writeFiles(home, { 'preload.cmake': 'set(SWITCH OFF CACHE BOOL "" FORCE)' });
    configure('-DFAIL=OFF', '-Cpreload.cmake', '-DTEXT=all', '-DXBIN_arm64_TEXT=one');
    expect(values('LATE')).toEqual(['late arm64', '']);
    expect(values('SWITCH')).toEqual(both('OFF'));
    expect(values('TEXT')).toEqual(['one', 'all']);

    expect(attemptConfigure('-UXBIN_arm64_TEXT', '-DXBIN_x86_64_TEXT=other').stderr).toBe('');
    expect(values('TEXT')).toEqual(['all', 'other']);
    expect(values('COMPUTED')).toEqual(['for arm64', 'for x86_64']);
    expect(values('FOUND')).toEqual([join(source, 'arm64/include'), join(source, 'x86_64/include')]);

    const { status, stderr } = attemptConfigure('-DXBIN_x86_64_FAIL=ON');
    expect([status, stderr]).toEqual([1, expect.stringMatching(/asked to fail.*The x86_64 slice could not be/s)]);
  });
});

test("a toolchain file of the user's may include xbin's", () => {
  const folder = writeFiles(scratch(), {
    'mine.cmake': `include("${generate('macos-universal', 'clang')}/toolchain.cmake")\nset(MINE yes)\n`,
  });
  const { build, configure } = project({
    'CMakeLists.txt': `${HEAD}include(CheckTypeSize)\ncheck_type_size("long double" SIZE)
file(WRITE "\${CMAKE_BINARY_DIR}/size" "\${MINE} \${SIZE}")`,
  });
  configure('-GNinja', '--toolchain', join(folder, 'mine.cmake'), '-DCMAKE_OSX_ARCHITECTURES=x86_64;arm64');
  expect(readFileSync(join(build, 'size'), 'utf8')).toBe('yes 8');
  expect(readFileSync(join(build, 'xbin/slices/x86_64/size'), 'utf8')).toBe('yes 16');
});

test('a wrong call of xbin_bundle() stops the configure', () => {
  const { source, attemptConfigure } = project({ 'main.c': MAIN });
  const calls = {
    'app DESTINATON bin': 'unknown keyword DESTINATON',
    'app PLUGINS lib SERCH dir': 'unknown keyword SERCH',
    'app COMPONENT': 'COMPONENT needs a value',
    nothing: 'there is no such target',
    lib: 'not an executable',
  };
  for (const [call, message] of Object.entries(calls)) {
    const targets = 'add_executable(app main.c)\nadd_library(lib STATIC main.c)';
    writeFiles(source, { 'CMakeLists.txt': `${HEAD}include(UniversalBundle)\n${targets}\nxbin_bundle(${call})\n` });
    const { status, stderr } = attemptConfigure('-GNinja', `-DCMAKE_MODULE_PATH=${join(root, 'cmake-modules')}`);
    expect([status, stderr.replace(/\s+/g, ' ')]).toEqual([1, expect.stringContaining(message)]);
  }
});

test('a build folder keeps its architecture', () => {
  const folder = generate('macos-universal', 'clang');
  const { configure, attemptConfigure } = project({ 'CMakeLists.txt': HEAD });
  const args = ['-GNinja', '--toolchain', join(folder, 'toolchain.cmake')];
  configure(...args);
  generate('macos-universal', 'clang', ['--archs=x86_64,arm64', '--out', folder]);
  expect(attemptConfigure().stderr).toContain('checks and objects of arm64');
  expect(configure('--fresh', ...args)).toContain('Configuring the arm64 slice - done');
});
