import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { openSync, readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { beforeAll, describe, expect, test, vi } from 'vitest';
import { loadCommands } from '../../support/apple.js';
import { scratch, writeFiles } from '../../support/files.js';
import { run, XBIN, xbin } from '../../support/run.js';
import { llvm } from '../../support/tools.js';
import { generate, generateWith, inShell } from '../support.js';
import { appleSdk } from '../sysroots.js';

describe('Autotools in a shell that has sourced env.sh', () => {
  const source = scratch('autotools');
  beforeAll(() => {
    writeFiles(source, {
      'configure.ac': `AC_INIT([a], [1])\nAM_INIT_AUTOMAKE([foreign no-dependencies])\nLT_INIT([disable-static])
AC_CONFIG_FILES([Makefile])\nAC_OUTPUT\n`,
      'Makefile.am': `lib_LTLIBRARIES = liba.la\nliba_la_SOURCES = a.c\nliba_la_LDFLAGS = -no-undefined -version-info 3:0:1
liba_la_LIBADD = -lm\n`,
      'a.c': 'int a(void) { return 1; }\n',
    });
    run('autoreconf', ['-i'], { cwd: source });
  });
  const build = (folder) => {
    const cwd = scratch();
    const log = inShell(folder, `"${source}/configure" --host="$XBIN_HOST" && make`, { cwd });
    expect(log).toMatch(/build system type\.\.\. \w+-\w+-linux-gnu/);
    return join(cwd, '.libs');
  };

  test.each([
    ['clang', () => ['--sysroot', appleSdk('Minimal.sdk', 'arm64-macos')]],
    ['zig', () => []],
  ])("libtool makes a dylib with %s, and does not go by the host's ld", (compiler, flags) => {
    const library = join(build(generateWith('macos-arm64', ['--compiler', compiler, ...flags()])), 'liba.2.dylib');
    expect(loadCommands(library, 'arm64').id).toBe('/usr/local/lib/liba.2.dylib');
    expect(run(llvm('llvm-otool'), ['-L', library])).toContain('compatibility version 4.0.0');
  });

  test('libtool makes a DLL', () => {
    expect(readdirSync(build(generateWith('x86_64-w64-mingw32', ['--compiler=gcc'])))).toContain('liba-2.dll');
  });
});

describe('env.sh', () => {
  test("a Makefile's uname answers for the target, and CMake's for this machine", () => {
    const cwd = writeFiles(scratch(), {
      Makefile: 'all:\n\t@echo $(shell uname) $(shell uname -m) $(OS)\n',
      'host.cmake': 'execute_process(COMMAND uname -s)\n',
    });
    const answers = (folder) => inShell(folder, 'make -s; cmake -P host.cmake', { cwd });
    expect(answers(generate('macos-arm64', 'zig'))).toBe('Darwin arm64\nLinux\n');
    expect(answers(generate('windows-x86_64-gnu', 'gcc'))).toBe('MINGW64_NT-10.0 x86_64 Windows_NT\nLinux\n');
  });

  test('a second toolchain replaces the first, and no wrapper ever wraps another', () => {
    const [windows, linux] = [generate('windows-x86_64-gnu', 'gcc'), generate('linux-aarch64', 'gcc')];
    const again = `"${process.execPath}" "${XBIN}" toolchain linux-aarch64 --compiler gcc --out "${linux}"`;
    const output = inShell(windows, `. "${linux}/env.sh"; ${again}; env`);
    expect(output).toContain('(up to date)');
    expect(output).not.toMatch(/^(WINDRES|OS)=/m);
    expect(/^PATH=.*/m.exec(output)[0]).toBe(`PATH=${linux}/shims/aarch64:${linux}/bin:${process.env.PATH}`);
    expect(output).toContain('CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-cc\n');
    expect(output).toContain('CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER=aarch64-linux-gnu-run\n');
  });

  test('awkward names stay text in every script', () => {
    const cwd = join(scratch(), "it's $HOME, #é `x` &");
    writeFiles(cwd, { 'deps/include/a.h': 'int a(void);\n', 'deps/lib/a.c': 'int a(void) { return 0; }\n' });
    writeFiles(cwd, { 'main.c': '#include <a.h>\nint main(void) { return a(); }\n' });
    xbin(['toolchain', 'linux-aarch64', '--compiler=gcc', '--deps=deps', '--out=tools'], { cwd });
    const commands = `$CC -shared deps/lib/a.c -o deps/lib/liba.so && $CC main.c -la -o main && $XBIN_HOST-run ./main
      xbin fixup main --out out >&2 && echo "$XBIN_SEARCH"`;
    expect(inShell(join(cwd, 'tools'), commands, { cwd })).toContain(`${cwd}/deps/lib`);
    expect(readdirSync(join(cwd, 'out/lib'))).toEqual(['liba.so']);
  });

  test("zig's resource compiler takes the flags of windres", () => {
    const cwd = writeFiles(scratch(), {
      'a b.rc': '#include <id.h>\nSTRINGTABLE { ID, TEXT }\n',
      'inc/id.h': '#define ID 1\n',
    });
    // zig builds its resource compiler on first use: in seconds with this, and otherwise in a minute.
    const env = { ZIG_DEBUG_CMD: '1' };
    inShell(generate('windows-x86_64-gnu', 'zig'), `$WINDRES -O coff -I inc '-DTEXT="t"' -i 'a b.rc' a.o`, {
      cwd,
      env,
    });
    expect(run(llvm('llvm-readobj'), ['--coff-resources', 'a.o'], { cwd })).toMatch(/x86-64.*STRINGTABLE/s);
  });
});

describe('--launcher', () => {
  const source = () => writeFiles(scratch(), { 'a.c': 'int main(void) { return 0; }\n' });

  test.each(['clang', 'zig'])('ccache caches the compiles of %s, and keeps the slices apart', (compiler) => {
    const folder = generate('macos-universal', compiler, ['--launcher=ccache']);
    const options = { cwd: source(), env: { CCACHE_DIR: scratch('ccache') } };
    for (const cpu of ['aarch64', 'x86_64', 'aarch64']) {
      inShell(folder, `${cpu}-apple-darwin-cc -c a.c -o a.o && ${cpu}-apple-darwin-cc a.o -o a`, options);
    }
    const statistics = run('ccache', ['--print-stats'], options);
    expect(statistics).toMatch(/^cache_miss\t2$/m);
    expect(statistics).toMatch(/^direct_cache_hit\t1$/m);
    expect(statistics).toMatch(/^called_for_link\t0$/m);
  });

  test('distcc compiles on a distccd', async () => {
    const probe = createServer().listen(0, '127.0.0.1');
    await once(probe, 'listening');
    const { port } = probe.address();
    await once(probe.close(), 'close');

    const cwd = source();
    const [log, allowed] = [join(cwd, 'log'), join(cwd, 'allowed')];
    writeFiles(cwd, { allowed: '/usr/bin/aarch64-linux-gnu-gcc\n/usr/bin/clang-19\n/usr/bin/clang\n' });
    const flags = ['--daemon', '--no-detach', '--no-fork', '--listen=127.0.0.1', '--allow=127.0.0.1', `--port=${port}`];
    // Started by root, it becomes another user, who has to reach the list and the log.
    const server = spawn('distccd', [...flags, '--log-stderr', '--log-level=info'], {
      env: { PATH: process.env.PATH, DISTCC_CMDLIST: '/dev/stdin' },
      stdio: [openSync(allowed), 'ignore', openSync(log, 'w')],
    });
    try {
      await vi.waitFor(() => expect(readFileSync(log, 'utf8')).toContain('listening on 127.0.0.1'), 60_000);
      const env = { DISTCC_HOSTS: `127.0.0.1:${port}`, DISTCC_FALLBACK: '0', DISTCC_DIR: scratch() };
      inShell(generate('linux-aarch64', 'gcc', ['--launcher=distcc']), '$CC -c a.c && $CC a.o -o a', { cwd, env });
      inShell(generate('macos-arm64', 'clang', ['--launcher=distcc']), '$CC -c a.c && $CC a.o -o b', { cwd, env });
      expect(run(llvm('llvm-readobj'), ['a', 'b'], { cwd })).toMatch(/elf64-littleaarch64.*Mach-O arm64/s);
      await vi.waitFor(() => expect(readFileSync(log, 'utf8').match(/COMPILE_OK/g)).toHaveLength(2), 60_000);
    } finally {
      server.kill();
    }
  });
});
