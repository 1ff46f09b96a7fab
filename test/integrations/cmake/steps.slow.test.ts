import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { architectures } from '../../support/apple.js';
import { writeFiles } from '../../support/files.js';
import { attempt } from '../../support/run.js';
import { ARCHS, BUNDLING, failure, GENERATORS, HEAD, MAIN, SUCCESS, sliceText, universalProject } from './support.js';

const generatorOf = (word) => `#include <stdio.h>
int main(int count, char **args) { return printf("const char *%s = \\"${word} %s " FLAVOUR "\\";\\n", args[1], args[2]) < 0; }\n`;

describe.each(GENERATORS)('CMake %s, %s', (_version, generator, cmake) => {
  const open = (files) => universalProject(files, generator, cmake());

  test('a program that the build runs is built for this machine, and ctest skips what cannot run', () => {
    const it = open({
      'CMakeLists.txt': `${BUNDLING}set(CMAKE_RUNTIME_OUTPUT_DIRECTORY "\${CMAKE_SOURCE_DIR}/bin")
        add_executable(gen gen.c)
        target_compile_definitions(gen PRIVATE FLAVOUR="\${FLAVOUR}")
        add_custom_command(OUTPUT a.c COMMAND gen a --help > a.c DEPENDS gen)
        add_custom_command(OUTPUT b.c COMMAND $<TARGET_FILE:gen> b "x;y" > b.c DEPENDS gen VERBATIM)
        add_custom_command(OUTPUT c.c COMMAND "\${CMAKE_SOURCE_DIR}/bin/gen" c \${CMAKE_SYSTEM_PROCESSOR} > c.c DEPENDS gen)
        add_custom_command(OUTPUT d.c COMMAND "\${CMAKE_COMMAND}" -E env A=1 $<TARGET_FILE:gen> d env > d.c
          && $<TARGET_FILE:gen> e chained >> d.c DEPENDS gen)
        add_library(table SHARED a.c b.c c.c d.c)
        install(TARGETS table gen)
        enable_testing()
        include(GoogleTest)
        gtest_discover_tests(gen)
        gtest_discover_tests(gen DISCOVERY_MODE PRE_TEST)
        add_test(NAME named COMMAND gen)
        add_test(NAME by_path COMMAND $<TARGET_FILE:gen>)
        add_test(old_style gen)
        add_test(NAME scripted COMMAND "\${CMAKE_COMMAND}" -DPROGRAM=$<TARGET_FILE:gen> -P absent.cmake)
        set_tests_properties(by_path PROPERTIES WILL_FAIL ON)
        add_test(NAME looks COMMAND test -s $<TARGET_FILE:gen> -a "" != "a b")`,
      'gen.c': generatorOf('first'),
    });
    expect(it.setUp('-DFLAVOUR=mild')).toMatchObject(SUCCESS);
    const { status, said } = it.make('-j2');
    expect([status, said.match(/also built for this machine/g)?.length], said).toEqual([0, 1]);
    writeFiles(it.source, { 'gen.c': generatorOf('second') });
    expect(it.put()).toMatchObject({ status: 0, said: expect.not.stringContaining('this machine') });
    for (const arch of ARCHS)
      for (const word of ['--help', 'x;y', arch, 'env', 'chained'])
        expect(sliceText(it.at('lib/libtable.dylib'), arch)).toContain(`second ${word} mild`);
    expect(architectures(it.at('bin/gen')).sort()).toEqual(ARCHS);

    const tests = attempt(cmake('ctest'), [], { cwd: it.build });
    expect([tests.status, tests.stdout.match(/Passed|\*Skipped/g)], tests.stdout).toEqual([
      0,
      [...Array(6).fill('*Skipped'), 'Passed'],
    ]);
  });

  test('a check that cannot run says what to give, every time until it is given', () => {
    const it = open({
      'CMakeLists.txt': `${HEAD}include(CheckCSourceRuns)
        check_c_source_runs("int main(void) { return 0; }" WORKS)
        try_run(STATUS COMPILED "\${CMAKE_BINARY_DIR}" "\${CMAKE_SOURCE_DIR}/main.c" RUN_OUTPUT_VARIABLE printed)
        file(WRITE "\${CMAKE_BINARY_DIR}/answers" "\${WORKS} \${STATUS} \${printed}")`,
      'main.c': MAIN,
    });
    const advice = 'cannot run on this machine. Give what the target would answer: -DWORKS_EXITCODE=';
    for (let round = 0; round < 2; round++) {
      const result = it.setUp();
      expect(result).toEqual(failure(advice));
      expect(result.said.match(/-D\w+/g)).toEqual(['-DWORKS_EXITCODE', '-DSTATUS', '-DSTATUS__TRYRUN_OUTPUT']);
    }
    const answers = ['-DWORKS_EXITCODE=0', '-DSTATUS=3', '-DXBIN_x86_64_STATUS=4', '-DSTATUS__TRYRUN_OUTPUT=hi'];
    expect(it.setUp(...answers)).toMatchObject(SUCCESS);
    const read = (folder) => readFileSync(join(it.build, folder, 'answers'), 'utf8');
    expect(['', 'xbin/slices/x86_64'].map(read)).toEqual(['1 3 hi', '1 4 hi']);
  });

  test("an ExternalProject gets the slice's toolchain, unless it is a tool for this machine", () => {
    const it = open({
      'CMakeLists.txt': `${BUNDLING}include(ExternalProject)
        set(stage "\${CMAKE_BINARY_DIR}/stage")
        ExternalProject_Add(dep SOURCE_DIR "\${CMAKE_SOURCE_DIR}/dep" CMAKE_ARGS "-DCMAKE_INSTALL_PREFIX=\${stage}"
          BUILD_BYPRODUCTS "\${stage}/lib/libdep.a" LOG_CONFIGURE ON)
        ExternalProject_Add(made URL "\${CMAKE_SOURCE_DIR}/made" CONFIGURE_COMMAND "" BUILD_IN_SOURCE ON
          BUILD_COMMAND NAME=made make made.o INSTALL_COMMAND cp made.o "\${CMAKE_BINARY_DIR}" BUILD_BYPRODUCTS made.o)
        ExternalProject_Add(host_tools SOURCE_DIR "\${CMAKE_SOURCE_DIR}/dep" BINARY_DIR host INSTALL_COMMAND "")
        add_executable(tool main.c)
        add_dependencies(tool dep made)
        target_link_libraries(tool "\${stage}/lib/libdep.a" "\${CMAKE_BINARY_DIR}/made.o")
        xbin_bundle(tool)`,
      'main.c': 'int dep(void), made(void);\nint main(void) { return dep() + made(); }\n',
      'dep/CMakeLists.txt': `${HEAD}add_library(dep STATIC dep.c)\ninstall(TARGETS dep DESTINATION lib)`,
      'dep/dep.c': 'int dep(void) { return 0; }\n',
      'made/made.c': 'int made(void) { return 0; }\n',
    });
    expect([it.setUp(), it.make(), it.put()]).toMatchObject([SUCCESS, SUCCESS, SUCCESS]);
    expect(architectures(it.at('bin/tool')).sort()).toEqual(ARCHS);
    expect(readFileSync(join(it.build, 'host/libdep.a'), 'latin1')).toContain('\x7fELF');
  });

  test("a sibling's warnings are labelled", () => {
    const it = open({
      'CMakeLists.txt': `${HEAD}include(CheckTypeSize)
        check_type_size("long double" SIZE)
        message(WARNING "for all")
        message(AUTHOR_WARNING "for authors")
        if(SIZE EQUAL 16)
          message(WARNING "too wide")
        endif()
        include(more.cmake)
        install(CODE "message(STATUS \\"size \${SIZE}\\")\\nmessage(STATUS done)")`,
      'more.cmake': 'if(NOT ABSENT)\n  message(WARNING "it is absent")\nendif()\n',
    });
    const { said } = it.setUp();
    expect(said.match(/for all|for authors|it is absent|In the x86_64 slice|too wide/g)).toEqual([
      ...['for all', 'for authors', 'it is absent'],
      ...['In the x86_64 slice', 'for all', 'for authors', 'too wide', 'it is absent'],
    ]);
    expect(it.put().said.trim()).toMatch(/arm64: -- size 8 -- done x86_64: -- size 16$/);
  });
});

test('a generator that cannot be built here is named, with the way out', () => {
  const it = universalProject({
    'CMakeLists.txt': `${HEAD}if(NOT APPLE AND NOT PORTABLE)\nmessage(FATAL_ERROR "needs Cocoa")\nendif()
      add_executable(xbin-test-gen main.c)\nadd_custom_target(use ALL COMMAND xbin-test-gen)`,
    'main.c': MAIN,
  });
  it.setUp();
  expect(it.make().said).toMatch(/xbin-test-gen: the build runs this program.*needs Cocoa.*-DXBIN_host_<variable>/);
  expect([it.setUp('-DXBIN_host_PORTABLE=ON'), it.make()]).toMatchObject([SUCCESS, SUCCESS]);
});

test("the build for this machine does not replace a slice's header in silence", () => {
  const it = universalProject({
    'CMakeLists.txt': `${HEAD}file(WRITE system.h "#define \${CMAKE_SYSTEM_NAME}\\n")
      add_executable(gen main.c)\nadd_custom_target(use ALL COMMAND gen)`,
    'main.c': MAIN,
  });
  it.setUp();
  for (let round = 0; round < 2; round++)
    expect(it.make()).toEqual(failure('system.h: arm64 and the build for this machine write this file differently'));
});
