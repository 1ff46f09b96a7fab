import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { architectures } from '../../support/apple.js';
import { writeFiles } from '../../support/files.js';
import { attempt, run } from '../../support/run.js';
import {
  ARCHS,
  BUNDLING,
  failure,
  GENERATORS,
  MAIN,
  SUCCESS,
  sliceText,
  universalProject,
  universalToolchain,
} from './support.js';

const LIBRARY = 'int part(void) { return 0; }\n';
const SHOWS_CPU = '#include "config.h"\nconst char *cpu = CPU;\nint main(void) { return *cpu; }\n';
const TOOL = 'add_executable(tool main.c)\nxbin_bundle(tool)\n';
const DEFINE = '#define CPU \\"cpu=${CMAKE_SYSTEM_PROCESSOR}\\"\\n';
const SHARED = {
  'main.c': SHOWS_CPU,
  'config.h.in': '#define CPU "cpu=@CMAKE_SYSTEM_PROCESSOR@"\n',
  'write.sh': 'echo "#define CPU \\"cpu=$1\\"" >"$2"\n',
};
const CLASH = 'config.h: arm64 and x86_64 write this file differently';

/** The first step that fails, or else the install. */
function throughInstall(it) {
  const steps = [it.setUp, it.make, it.put];
  return steps.reduce((result, step) => (result.status === 0 ? step() : result), SUCCESS);
}

describe.each(GENERATORS)('CMake %s, %s', (_version, generator, cmake) => {
  const open = (files) => universalProject(files, generator, cmake());

  test('output folders of every kind, and those of FetchContent, are not shared; clean reaches every slice', () => {
    const it = open({
      'CMakeLists.txt': `${BUNDLING}include(FetchContent)
        set(FETCHCONTENT_BASE_DIR "\${CMAKE_SOURCE_DIR}/../cache")
        FetchContent_Declare(near URL "\${CMAKE_SOURCE_DIR}/near.tar")
        FetchContent_Declare(far SOURCE_DIR "\${CMAKE_SOURCE_DIR}/far" BINARY_DIR "\${CMAKE_SOURCE_DIR}/../far")
        FetchContent_MakeAvailable(near far)
        set(EXECUTABLE_OUTPUT_PATH "\${CMAKE_SOURCE_DIR}/bin")
        set(CMAKE_LIBRARY_OUTPUT_DIRECTORY "$<1:\${CMAKE_SOURCE_DIR}/lib>")
        set(CMAKE_ARCHIVE_OUTPUT_DIRECTORY_RELEASE "\${CMAKE_SOURCE_DIR}/../archives")
        add_library(shared SHARED part.c)
        add_library(fixed STATIC part.c)
        install(TARGETS shared fixed near far DESTINATION lib)
        ${TOOL}target_link_libraries(tool shared)`,
      'main.c': MAIN,
      'part.c': LIBRARY,
      'near/CMakeLists.txt': 'add_library(near SHARED near.c)',
      'near/near.c': LIBRARY,
      'far/CMakeLists.txt': 'add_library(far STATIC ../part.c)',
    });
    run('tar', ['-cf', 'near.tar', 'near'], { cwd: it.source });
    expect([it.setUp('-DCMAKE_BUILD_TYPE=Release'), it.make(), it.put()]).toMatchObject([SUCCESS, SUCCESS, SUCCESS]);
    for (const path of ['bin/tool', 'lib/libshared.dylib', 'lib/libfixed.a', 'lib/libnear.dylib', 'lib/libfar.a'])
      expect(architectures(it.at(path)).sort(), path).toEqual(ARCHS);
    expect(architectures(join(it.source, 'bin/tool'))).toEqual(['arm64']);

    const built = () =>
      readdirSync(join(it.build, 'xbin/slices'), { recursive: true }).filter((path) =>
        /(part\.c\.o|\/tool|\.dylib)$/.test(path),
      );
    expect(built()).toHaveLength(5);
    expect(it.make('--target', 'clean')).toMatchObject(SUCCESS);
    expect(built()).toEqual([]);

    // With the sources in the cache, and only there.
    for (const path of ['my source/near.tar', 'cache/xbin-x86_64']) rmSync(join(it.home, path), { recursive: true });
    expect([it.setUp('-DFETCHCONTENT_FULLY_DISCONNECTED=ON'), it.put()]).toMatchObject([SUCCESS, { status: 1 }]);
    expect([it.make(), it.put()]).toMatchObject([SUCCESS, SUCCESS]);
  });

  const outside =
    'include_directories("${CMAKE_SOURCE_DIR}/../outside")\nfile(MAKE_DIRECTORY "${CMAKE_SOURCE_DIR}/../outside")\n';
  const script = 'COMMAND sh write.sh ${CMAKE_SYSTEM_PROCESSOR} config.h WORKING_DIRECTORY "${CMAKE_SOURCE_DIR}"';
  const withHeader = (path) => `\ntarget_sources(tool PRIVATE "${path}")`;
  const elsewhere = script.replace('config.h', '../outside/config.h');
  // While configuring, the generator makes no difference, so each gets half of these.
  const configuring = [
    ['configure_file()', 'configure_file(config.h.in "${CMAKE_SOURCE_DIR}/config.h")'],
    ['file(GENERATE)', `file(GENERATE OUTPUT "\${CMAKE_SOURCE_DIR}/config.h" CONTENT "${DEFINE}")`],
    ['file(APPEND)', `file(APPEND config.h "#undef CPU\\n${DEFINE}")`],
    ['a configure, outside the source', `${outside}execute_process(${elsewhere})`],
  ];
  test.each([
    ...(generator === 'Ninja' ? configuring.slice(2) : configuring.slice(0, 2)),
    [
      'a rule',
      `add_custom_command(OUTPUT "\${CMAKE_SOURCE_DIR}/config.h" ${script})${withHeader('${CMAKE_SOURCE_DIR}/config.h')}`,
    ],
    [
      'a script, on the side',
      `${outside}add_custom_command(OUTPUT done.h ${elsewhere} COMMAND touch "\${CMAKE_BINARY_DIR}/done.h")${withHeader('done.h')}`,
    ],
  ])('a header that %s writes for each slice stops the build, also the second time', (_writer, lines) => {
    const it = open({ ...SHARED, 'CMakeLists.txt': `${BUNDLING}${TOOL}${lines}\n` });
    expect(throughInstall(it)).toEqual(failure(CLASH));
    expect(throughInstall(it)).toEqual(failure(CLASH));
    expect(it.put().status).toBe(1);
    expect(existsSync(it.at(''))).toBe(false);
  });

  test('what the slices write alike, a time, and the log of the build are no fault', () => {
    const it = open({
      ...SHARED,
      'CMakeLists.txt': `${BUNDLING}${TOOL}string(TIMESTAMP now "%s")
        execute_process(COMMAND sleep 1)
        file(WRITE date.h "#define DATE \${now}\\n")
        file(APPEND notes.txt "\${CMAKE_SYSTEM_PROCESSOR}\\n")
        add_custom_command(OUTPUT "\${CMAKE_SOURCE_DIR}/config.h" ${script.replace('${CMAKE_SYSTEM_PROCESSOR}', 'any')})
        target_sources(tool PRIVATE "\${CMAKE_SOURCE_DIR}/config.h")
        add_custom_command(TARGET tool POST_BUILD COMMAND cp "$<TARGET_FILE:tool>" "\${CMAKE_SOURCE_DIR}" VERBATIM)`,
    });
    expect(it.setUp()).toMatchObject(SUCCESS);
    run('sh', ['-c', '"$0" --build "$1" >output 2>&1', cmake(), it.build], { cwd: it.source });
    expect(readFileSync(join(it.source, 'output'), 'utf8').match(/warning.*/g)).toEqual([
      `warning: ${it.source}/tool: arm64 and x86_64 both write it, so it is now for x86_64 only.`,
    ]);
    expect(it.put()).toMatchObject(SUCCESS);
    for (const arch of ARCHS) expect(sliceText(it.at('bin/tool'), arch)).toContain('cpu=any');
  });

  test('an install builds the slices that are behind, or fails', () => {
    const text = (version) => `const char *text = "${version}";\n`;
    const it = open({
      'CMakeLists.txt': `${BUNDLING}add_library(text SHARED text.c)\nadd_library(extra SHARED EXCLUDE_FROM_ALL text.c)
        install(TARGETS text extra DESTINATION lib OPTIONAL)`,
      'text.c': text('first'),
    });
    expect([it.setUp(), it.make(), it.make('--target', 'extra')]).toMatchObject([SUCCESS, SUCCESS, SUCCESS]);
    writeFiles(it.source, { 'text.c': text('second') });
    expect([it.make('--target', 'text'), it.put()]).toMatchObject([SUCCESS, SUCCESS]);
    const expectSecond = () => {
      for (const arch of ARCHS)
        for (const name of ['text', 'extra'])
          expect(sliceText(it.at(`lib/lib${name}.dylib`), arch)).toContain('second');
    };
    expectSecond();

    writeFiles(it.source, { 'text.c': `#ifdef __x86_64__\n#error not yet\n#endif\n${text('third')}` });
    expect(it.make()).toEqual(failure('the x86_64 slice failed to build'));
    expect(it.put()).toEqual(failure('the x86_64 slice failed to build, so nothing was installed'));
    expectSecond();
  });
});

test("a header that has the first slice's text already is found too, and the way out works", () => {
  const lines = (folder) =>
    `${BUNDLING}${TOOL}configure_file(config.h.in "${folder}/config.h")\ninclude_directories("${folder}")`;
  const it = universalProject({
    ...SHARED,
    'config.h': '#define CPU "cpu=arm64"\n',
    'CMakeLists.txt': lines('${CMAKE_SOURCE_DIR}'),
  });
  expect(throughInstall(it)).toEqual(failure(CLASH));
  writeFiles(it.source, { 'CMakeLists.txt': lines('${CMAKE_CURRENT_BINARY_DIR}') });
  expect(throughInstall(it)).toEqual(failure('delete this copy'));
  rmSync(join(it.source, 'config.h'));
  expect(throughInstall(it)).toMatchObject(SUCCESS);
  for (const arch of ARCHS) expect(sliceText(it.at('bin/tool'), arch)).toContain(`cpu=${arch}`);
});

test('a header that is written only if it is missing stops the build, and one that only the first slice writes stays', () => {
  const guarded =
    'if(NOT EXISTS "${CMAKE_SOURCE_DIR}/config.h")\nconfigure_file(config.h.in "${CMAKE_SOURCE_DIR}/config.h")\nendif()';
  const it = universalProject({ ...SHARED, 'CMakeLists.txt': `${BUNDLING}${TOOL}${guarded}` });
  for (let round = 0; round < 2; round++) expect(throughInstall(it)).toEqual(failure(CLASH));

  const stamped =
    'if(NOT EXISTS "${CMAKE_SOURCE_DIR}/done")\nfile(WRITE done "")\nfile(WRITE made.c "int made;")\nendif()';
  const other = universalProject({ 'CMakeLists.txt': `${BUNDLING}${stamped}\nadd_library(made made.c)` });
  expect(other.setUp()).toMatchObject(SUCCESS);
  expect(readFileSync(join(other.source, 'made.c'), 'utf8')).toBe('int made;');
});

test('a build folder that two slices would have is refused', () => {
  const it = universalProject({
    'CMakeLists.txt': `${BUNDLING}add_subdirectory(part "\${CMAKE_SOURCE_DIR}/../fixed")`,
    'part/CMakeLists.txt': '',
  });
  expect(it.setUp()).toEqual(failure('fixed: every slice would build in this one folder'));
});

test("in a build in the source folder, no slice gets the first one's header", () => {
  const { source } = universalProject({
    ...SHARED,
    'CMakeLists.txt': `${BUNDLING}${TOOL}configure_file(config.h.in config.h)`,
  });
  run('cmake', ['.', '-GNinja', '--toolchain', universalToolchain()], { cwd: source });
  const { status, stdout, stderr } = attempt('cmake', ['--build', source]);
  expect([status, stdout + stderr]).toEqual([1, expect.stringContaining("config.h: this is the arm64 slice's")]);
});
