import { readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { scratch, writeFiles } from '../../support/files.js';
import { attempt, run, xbin } from '../../support/run.js';
import { llvm } from '../../support/tools.js';
import { generate, inShell, ZIG } from '../support.js';

const SOURCES = {
  'one.c': 'int shown(void) { return 1; }\nint internal(void) { return 2; }\n',
  'two.c': 'int two(void) { return 2; }\n',
  exports: '_shown\n',
};
const tool = (folder, name) => join(folder, `bin/aarch64-apple-darwin-${name}`);
const exported = (cwd, file) => run(llvm('llvm-nm'), ['-gUj', file], { cwd }).match(/^_[a-z]\w*/gm);

/** As on a machine that has only zig. */
function withoutLld() {
  const path = scratch('path');
  for (const name of readdirSync('/usr/bin'))
    if (!name.includes('lld')) symlinkSync(join('/usr/bin', name), join(path, name));
  const out = join(scratch('toolchain'), 'tool chain');
  xbin(['toolchain', 'macos-arm64', '--compiler=zig', '--out', out], { env: { ZIG, PATH: path } });
  return out;
}

describe.each([
  ['zig', () => generate('macos-arm64', 'zig'), true],
  ["zig's own linker", withoutLld, false],
  ['clang', () => generate('macos-arm64', 'clang'), true],
])('%s', (name, make, hasLld) => {
  let folder = '';
  beforeAll(() => {
    folder = make();
  });

  test("answers like Apple's compiler, archiver and linker", () => {
    const cwd = writeFiles(scratch(), {
      ...SOURCES,
      'cpu.c': '#if !__ARM_FEATURE_CRC32 || TARGET\n#error\n#endif\nconst char *built = __DATE__;\n',
    });
    const printed = inShell(
      folder,
      `$CC -dumpmachine
      for cpu in -march=armv8-a+crc -mcpu=apple-m1; do $CC -O2 $cpu -c cpu.c; done
      $CC -c one.c two.c
      libtool -static -no_warning_for_no_symbols -o two.a two.o
      libtool -static -o both.a one.o two.a
      $RANLIB -no_warning_for_no_symbols -c both.a
      $CC -dynamiclib -Wl,-all_load both.a -o both.dylib -Wl,-flat_namespace,-undefined,suppress \\
        -Wl,-dynamic,-search_paths_first,-read_only_relocs,suppress,-no_compact_unwind,-multiply_defined,suppress`,
      { cwd },
    );
    expect(printed).toMatch(/^arm64-apple-darwin/);
    expect(exported(cwd, 'both.dylib')).toEqual(['_internal', '_shown', '_two']);
  });

  test("strip leaves an object or an archive the symbols that it refers to, and takes a library's", () => {
    const cwd = writeFiles(scratch(), {
      'local.c':
        'static int kept[64] = {1};\nint *get(void) { return kept; }\nconst char *text(void) { return "text"; }\n',
    });
    const nm = (file) => run(llvm('llvm-nm'), ['-j', file], { cwd });
    inShell(
      folder,
      `$CC -g -c local.c && $AR rc local.a local.o && $CC -dynamiclib local.o -o whole.dylib
      $STRIP -x local.o -o copy.o
      $STRIP -x local.a whole.dylib local.o
      for file in copy.o local.o local.a; do $CC -dynamiclib -Wl,-all_load $file -o $file.dylib; done`,
      { cwd },
    );
    for (const file of ['copy.o', 'local.o', 'local.a']) {
      expect(nm(file)).toContain('_kept');
      expect(run(llvm('llvm-objdump'), ['-h', file], { cwd })).not.toContain('__debug_info');
      expect(exported(cwd, `${file}.dylib`)).toEqual(['_get', '_text']);
    }
    expect(nm('whole.dylib')).not.toContain('_kept');
  });

  test('an export list takes effect or is refused, and so is a flag that no linker here has', () => {
    const cwd = writeFiles(scratch(), SOURCES);
    const link = (flag) => attempt(tool(folder, 'cc'), ['-dynamiclib', 'one.c', flag, '-o', 'one.dylib'], { cwd });
    const listed = link('-Wl,-exported_symbols_list,exports');
    if (hasLld) expect(exported(cwd, 'one.dylib')).toEqual(['_shown']);
    else
      expect(listed).toMatchObject({ status: 1, stderr: expect.stringMatching(/-exported_symbols_list .*ld64.lld/) });
    expect(link('-Wl,-init,_shown')).toMatchObject({ status: 1, stderr: expect.stringContaining('error: -init ') });
    expect(link('-Wl,--as-needed').stderr).toContain("--as-needed is GNU ld's");
  });

  test('a check does not find a function that the minimum OS lacks, and a guarded call still links', () => {
    const cwd = scratch();
    const links = (file, text) =>
      attempt(tool(folder, 'cc'), [file], { cwd: writeFiles(cwd, { [file]: text }) }).status === 0;
    const declared = (name) => `char ${name}(void);\nint main(void) { return ${name}(); }\n`;
    expect(['strchrnul', 'mkfifoat', 'preadv'].map((name) => links('conftest.c', declared(name)))).toEqual([
      false,
      false,
      true,
    ]);
    const call = 'return *strchrnul(*words, count);';
    const program = (body) => `#include <string.h>\nint main(int count, char **words) { ${body} }\n`;
    expect(links('conftest.c', program(call))).toBe(false);
    // Debian's clang lacks the runtime library that the builtin calls.
    const guard = name === 'clang' ? '&strchrnul' : '__builtin_available(macOS 15.4, *)';
    expect(links('tool.c', program(`if (${guard}) ${call} return 0;`))).toBe(true);
  });
});

test("CMake's checks go by the minimum OS", () => {
  const source = writeFiles(scratch(), {
    'CMakeLists.txt': `cmake_minimum_required(VERSION 3.21)
project(p C)
include(CheckFunctionExists)
include(CheckSymbolExists)
check_function_exists(strchrnul A)
check_symbol_exists(strchrnul string.h B)
check_symbol_exists(mkfifoat sys/stat.h C)
message(STATUS "found: \${A},\${B},\${C}.")
`,
  });
  const toolchain = join(generate('macos-arm64', 'clang', ['--min-os=13']), 'toolchain.cmake');
  expect(run('cmake', ['-GNinja', '-B', 'build', '--toolchain', toolchain], { cwd: source })).toContain('found: ,,1.');
});

test("the system's libraries link without an SDK, from a command too long to pass directly", () => {
  const cwd = writeFiles(scratch(), {
    "it's `a` $b.c":
      '#include <iconv.h>\n#include <zlib.h>\nint main(void) { return !iconv_open(zlibVersion(), ""); }\n',
  });
  const padding = Array.from({ length: 400 }, () => `-L${'./'.repeat(100)}`);
  const libraries = ['-lz', '-liconv', '-lresolv', '-lutil', '-lm', '-Wl,-single_module'];
  const cc = tool(generate('macos-arm64', 'zig'), 'cc');
  run(cc, ["it's `a` $b.c", ...padding, ...libraries, '-o', 'a `b` $c'], { cwd });
  expect(run(llvm('llvm-nm'), ['-mu', 'a `b` $c'], { cwd })).toMatch(
    /_iconv_open \(from libiconv\).*_zlibVersion \(from libz\)/s,
  );
});

test("Autoconf's run-time checks get the target's answers, from a folder with a space", () => {
  const cwd = writeFiles(scratch(), {
    'configure.ac': 'AC_INIT([t], [1])\nAC_PROG_CC\nAC_FUNC_MALLOC\nAC_CHECK_FILE([/dev/urandom])\nAC_OUTPUT\n',
  });
  run('autoreconf', ['--install'], { cwd });
  const printed = inShell(generate('macos-arm64', 'clang'), './configure --host=$XBIN_HOST', { cwd });
  expect(printed).toMatch(/malloc.* yes\n.*urandom.* yes\n/);
});
