import { cpSync, mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { goal, race, run, seconds, XBIN } from './measure.mjs';
import { ZIG } from './startup.mjs';

const SOURCES = 60;

/** What xbin adds to a build system's own work. */
export function builds(work) {
  const source = project(join(work, 'source'));
  const options = { cwd: work, env: { ZIG } };
  const cmake = (...args) => run(['cmake', ...args], options);
  run([...XBIN, 'toolchain', 'macos-universal', '--compiler', 'zig', '--out', 'toolchain'], options);
  const steps = (build, toolchain, ...flags) => [
    [
      'cmake',
      '-GNinja',
      '-S',
      source,
      '-B',
      build,
      '--toolchain',
      join(work, toolchain),
      '-DCMAKE_BUILD_TYPE=Release',
      ...flags,
    ],
    ['cmake', '--build', build],
    ['cmake', '--install', build, '--prefix', `${build}/dist`],
  ];
  // zig keeps objects in a cache, so each round compiles with a macro of its own.
  const fresh =
    (...folders) =>
    () => {
      for (const folder of folders) rmSync(join(work, folder), { recursive: true, force: true });
      writeFileSync(join(source, 'round.h'), `#define ROUND ${Date.now()}\n`);
    };
  const archs = ['x86_64', 'arm64'];
  const plain = archs.flatMap((arch) => steps(arch, `toolchain/cmake/${arch}.cmake`, '-DPLAIN=ON'));
  const universal = steps('universal', 'toolchain/toolchain.cmake');
  const check = () => run([...XBIN, 'verify', 'universal/dist', '--arch', archs.join()], options);
  const whole = race(
    [
      { name: 'plain', commands: plain, options, prepare: fresh(...archs) },
      { name: 'universal', commands: universal, options, prepare: fresh('universal'), check },
    ],
    3,
  );

  const unmodified = join(work, 'unmodified');
  cpSync(source, unmodified, { recursive: true });
  const flags = ['--target', 'macos-universal', '--compiler', 'zig', '--out', 'out', '--build-dir', 'work'];
  const build = [...XBIN, 'build', unmodified, ...flags, '--', '-DPLAIN=ON'];
  run(build, options);
  for (const arch of archs) cmake('--build', arch);
  const idle = race(
    [
      { name: 'node', command: [process.execPath, '-e', '0'] },
      { name: 'own', commands: archs.map((arch) => ['cmake', '--build', arch]), options },
      { name: '`cmake --install`', command: universal[2], options },
      { name: '`xbin build`', command: build, options },
    ],
    15,
  );
  const detail = (name) => `${seconds(idle[name])}, less ${seconds(idle.own)}, against ${seconds(idle.node)}`;
  return [
    goal(
      'A universal CMake build and install, against its two slices',
      whole.universal / whole.plain,
      '×',
      { atMost: 1.1 },
      `${seconds(whole.universal)} against ${seconds(whole.plain)}`,
    ),
    ...['`cmake --install`', '`xbin build`'].map((name) =>
      goal(
        `${name} with nothing changed, against \`node -e 0\``,
        (idle[name] - idle.own) / idle.node,
        '×',
        { atMost: 4 },
        detail(name),
      ),
    ),
  ];
}

/** A program and its shared library, of files that each take the compiler a moment. */
function project(folder) {
  mkdirSync(folder);
  for (let file = 0; file < SOURCES; file++) {
    const functions = Array.from(
      { length: 20 },
      (_, index) => `double f${file}_${index}(double *v, int n) { double s = ROUND;
        for (int i = 0; i < n; i++) s += v[i] * ${index + 1} + sqrt(v[n - i - 1]); printf("%f", s); return s; }`,
    );
    writeFileSync(
      join(folder, `part${file}.c`),
      ['#include <math.h>', '#include <stdio.h>', '#include "round.h"', ...functions].join('\n'),
    );
  }
  const parts = readdirSync(folder).join(' ');
  writeFileSync(join(folder, 'main.c'), 'double f0_0(double *, int);\nint main(void) { return f0_0(0, 0) < 0; }\n');
  writeFileSync(
    join(folder, 'CMakeLists.txt'),
    `cmake_minimum_required(VERSION 3.21)
    project(sums C)
    add_library(parts SHARED ${parts})
    add_executable(sums main.c)
    target_link_libraries(sums parts)
    if(PLAIN)
      install(TARGETS sums parts)
    else()
      include(UniversalBundle)
      xbin_bundle(sums)
    endif()\n`,
  );
  return folder;
}
