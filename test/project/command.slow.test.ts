import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { join, normalize } from 'node:path';
import { expect, test, vi } from 'vitest';
import { quoteSh } from '../../src/toolchain/render/quoting/sh.js';
import { architectures, loadCommands, UNIVERSAL } from '../support/apple.js';
import { expectSoundBundle } from '../support/apple-checks.js';
import { scratch, snapshot, writeFiles } from '../support/files.js';
import { attempt, run, XBIN, xbin } from '../support/run.js';
import { marks, project } from './support.js';

const program = (mark) => `#include <stdio.h>\nint main(void) { return puts("mark:${mark}"); }\n`;
const INSTALL = 'install: ; mkdir -p $(DESTDIR)$(PREFIX)/bin && cp tool $(DESTDIR)$(PREFIX)/bin/$(NAME)\n';
const TOOL = { 'tool.c': program('first'), Makefile: `NAME = tool\ntool: tool.o\n${INSTALL}` };

test('a rebuild follows the source and the arguments, and keeps what the user added', () => {
  const { source, out, build } = project(TOOL, 'macos-arm64');
  // The user has built it for the host before.
  run('make', [], { cwd: source });
  const sourceBefore = snapshot(source, { times: true });
  const { buildDir } = build();
  expect(snapshot(source, { times: true })).toEqual(sourceBefore);
  expect(marks(join(out, 'bin/tool'), 'arm64')).toEqual(['first']);

  const before = snapshot(out, { times: true });
  build();
  expect(readFileSync(join(buildDir, 'aarch64-apple-darwin/build.log'), 'utf8')).toContain('up to date');
  expect(snapshot(out, { times: true })).toEqual(before);

  writeFiles(source, { 'tool.c': program('older') });
  utimesSync(join(source, 'tool.c'), 1e9, 1e9);
  build();
  expect(marks(join(out, 'bin/tool'), 'arm64')).toEqual(['older']);

  writeFiles(out, { 'bin/notes.txt': 'mine' });
  build(['--', 'NAME=renamed']);
  expect(readdirSync(join(out, 'bin'))).toEqual(['notes.txt', 'renamed']);
});

test('slices from separate machines merge into a usable prefix', () => {
  const files = {
    'z.c': 'int z(void) { return 0; }\n',
    'tool.c': 'int z(void);\nint main(void) { return z(); }\n',
    Makefile: `AR = ar rcs
tool: tool.o libz.dylib libz.a
ifeq ($(shell uname),Darwin)
libz.dylib: z.o ; $(CC) -dynamiclib -install_name $(PREFIX)/lib/$@ -o $@ $<
endif
libz.a: z.o ; $(AR) $@ $<
install:
\tmkdir -p $(PREFIX)/bin $(PREFIX)/lib/pkgconfig
\tcp tool $(PREFIX)/bin && cp libz.* $(PREFIX)/lib
\tprintf 'Name: z\\nDescription: z\\nVersion: 1\\nLibs: -L$(PREFIX)/lib -lz\\n' > $(PREFIX)/lib/pkgconfig/z.pc
`,
  };
  const libs = (prefix) =>
    run('pkg-config', ['--libs-only-L', 'z'], { env: { PKG_CONFIG_LIBDIR: join(prefix, 'lib/pkgconfig') } });
  const downloads = UNIVERSAL.map((arch) => {
    const { out, build } = project(files, `macos-${arch}`);
    build();
    const download = scratch();
    run('tar', ['-xf', '-', '-C', download], {
      input: run('tar', ['-cf', '-', '-C', out, '.'], { encoding: 'buffer' }),
    });
    rmSync(out, { recursive: true });
    expect(normalize(libs(download).trim())).toBe(`-L${download}/lib`);
    return download;
  });
  const out = join(scratch(), 'universal');
  xbin(['merge', ...downloads, '--out', out]);
  xbin(['verify', out, '--arch', 'arm64,x86_64']);
  expectSoundBundle(out);
  expect(architectures(join(out, 'lib/libz.a'))).toEqual(UNIVERSAL);
  expect(normalize(libs(out).trim())).toBe(`-L${out}/lib`);
  expect(readdirSync(out)).toEqual(['bin', 'lib']);
});

test('a failure names the slice and the step, shows the end of the log, and stops the other slice', () => {
  const { source, out, attempt } = project({
    'tool.c': '#error this will not do\n',
    Makefile: 'all: ; case $(CC) in *x86_64*) seq 100; $(CC) -c $(CURDIR)/tool.c ;; *) sleep 1000 ;; esac\n',
  });
  const { status, stderr } = attempt(['--jobs', '2']);
  expect(status).toBe(1);
  expect(stderr).toContain('error: the x86_64 slice failed in its build step: make exited with status 2\n');
  expect(stderr).toContain(`  ${source}/tool.c:1:2: error: this will not do`);
  expect(stderr).not.toMatch(/^ {2}50$/m);
  expect(readFileSync(/The rest is in (.*)/.exec(stderr)[1], 'utf8')).toMatch(/^50$/m);
  expect(existsSync(out)).toBe(false);
});

test('Ctrl-C stops every process of every slice, even one that ignores signals', async () => {
  const pids = scratch();
  const { out, args, env } = project({
    Makefile: `all: ; trap '' INT TERM; touch ${pids}/$$$$; while :; do sleep 1; done\n`,
  });
  const child = spawn(process.execPath, [XBIN, ...args, '-j2'], { env: { ...process.env, ...env }, stdio: 'ignore' });
  const patience = { timeout: 120_000 };
  await vi.waitFor(() => expect(readdirSync(pids)).toHaveLength(2), patience);
  child.kill('SIGINT');
  expect(await once(child, 'exit')).toEqual([null, 'SIGINT']);
  const isRunning = (pid) => /^[^Z]/.test(attempt('ps', ['-o', 'stat=', '-p', pid]).stdout.trim());
  await vi.waitFor(() => expect(readdirSync(pids).filter(isRunning)).toEqual([]), patience);
  expect(existsSync(out)).toBe(false);
});

test('a terminal gets a line for each slice, and the slices share the jobs', () => {
  const { out, args, env } = project({
    Makefile: 'all: ;\ninstall: ; mkdir -p $(DESTDIR)$(PREFIX) && echo text > $(DESTDIR)$(PREFIX)/file\n',
  });
  const command = [process.execPath, XBIN, ...args, '-j5', '--json'].map(quoteSh).join(' ');
  const screen = run('script', ['-qec', command, '/dev/null'], { env: { ...env, TERM: 'xterm', NO_COLOR: '1' } });
  expect(screen.replaceAll('\x1b', '^')).toMatch(/\^\[2Aarm64 +done +\d+s\^\[K\r\nx86_64 +done +\d+s\^\[K\r\n\{/);
  const { buildDir } = JSON.parse(screen.slice(screen.lastIndexOf('\n{')));
  const jobs = (cpu) => /-j(\d+)$/m.exec(readFileSync(join(buildDir, `${cpu}-apple-darwin/build.log`), 'utf8'))[1];
  expect(['aarch64', 'x86_64'].map(jobs)).toEqual(['3', '2']);
  expect(readFileSync(join(out, 'file'), 'utf8')).toBe('text\n');
});

test('the current folder is the default source, and --no-fixup stops after the merge', () => {
  const { source, args, env } = project(
    {
      'z.c': 'const char *data = DATA;\n',
      Makefile: `all: ; $(CC) -dynamiclib -install_name $(PREFIX)/libz.dylib '-DDATA="$(PREFIX)/share"' -o libz.dylib z.c
install: ; mkdir -p $(DESTDIR)$(PREFIX) $(DESTDIR)/etc && cp libz.dylib $(DESTDIR)$(PREFIX) && cp z.c $(DESTDIR)/etc
`,
    },
    'macos-arm64',
  );
  const build = (...extra) =>
    JSON.parse(
      xbin(['build', ...args.slice(2), '--out', 'dist', '--no-fixup', '--json', ...extra], { cwd: source, env }),
    );
  expect(build().warnings).toEqual([
    expect.stringContaining('outside the prefix left out: /etc/z.c'),
    expect.stringContaining('libz.dylib: a path below the stand-in prefix'),
  ]);
  expect(build('--', 'PREFIX=/opt/z').warnings).toHaveLength(1);
  expect(loadCommands(join(source, 'dist/libz.dylib')).id).toBe('/opt/z/libz.dylib');
});

test('a Makefile that would install into the system, or that builds for the host, is caught', () => {
  const system = scratch();
  const { source, out, attempt } = project(
    { ...TOOL, Makefile: `all: ;\ninstall: ; touch ${system}/tool\n` },
    'macos-arm64',
  );
  expect(attempt().stderr).toContain('uses neither DESTDIR nor PREFIX, so it was not run');
  expect(readdirSync(system)).toEqual([]);
  writeFileSync(join(source, 'Makefile'), 'all: ;\n');
  expect(attempt().stderr).toContain('The Makefile has no install rule');
  writeFileSync(join(source, 'Makefile'), `all: ; cp /bin/sh tool\n${INSTALL}`);
  expect(attempt().stderr).toMatch(/bin\/tool is ELF for \w+, not for macos-arm64/);
  expect(existsSync(out)).toBe(false);
});

test('wrong folders and arguments are refused before anything is built', () => {
  const { root, source, out, attempt } = project(TOOL);
  const foreign = writeFiles(join(root, 'foreign'), { 'macos-universal/thesis.txt': 'mine' });
  const damaged = writeFiles(join(root, 'damaged'), { '.xbin-build': '{' });
  const before = snapshot(root);
  for (const [extra, status, message] of [
    [['--out', foreign], 1, 'did not make this folder, so it is not replaced'],
    [['--build-dir', foreign], 1, 'did not make this folder'],
    [['--out', damaged], 1, 'record of the last build is damaged'],
    [['--out', root], 2, `the source ${source} lies in --out`],
    [['--out', join(source, 'tool.c')], 2, 'is a file'],
    [['--out', join(root, 'My.app')], 2, 'bundles go inside it'],
    [['--build-dir', join(root, 'a b')], 2, 'Makefiles cannot work in a folder whose path has " "'],
    [['--system', 'meson'], 1, 'it has no meson.build'],
    [['--jobs', '0'], 2, 'not a number of jobs'],
    [['V=1'], 2, 'after --'],
    [['--', 'PREFIX=here'], 2, 'use --out'],
  ]) {
    expect(attempt(extra)).toMatchObject({ status, stderr: expect.stringContaining(message) });
  }
  expect(snapshot(root)).toEqual(before);
  expect(existsSync(out)).toBe(false);
});

test('a configure that lacks a library points to --deps', () => {
  const { attempt } = project(
    { 'CMakeLists.txt': 'cmake_minimum_required(VERSION 3.21)\nproject(T C)\nfind_package(ZLIB REQUIRED)\n' },
    'macos-arm64',
  );
  expect(attempt().stderr).toMatch(/Could NOT find ZLIB.*name the result with --deps/s);
});
