import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { fixup } from '../../src/index.js';
import { executable } from '../support/apple.js';
import { program, sharedLibrary } from '../support/elf.js';
import { scratch, writeFiles } from '../support/files.js';
import { attemptXbin, run, XBIN, xbin } from '../support/run.js';

/** Each argument is a step: a letter, and what to read, load, write, run, print or raise. */
const PROBE = String.raw`
#include <dlfcn.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>
static void leave(int signal) { write(1, "cleaned up\n", 11); _exit(42); }
int main(int argc, char **argv) {
  int failures = 0;
  for (int i = 1; i < argc; i++) {
    char *text = argv[i] + 1;
    switch (argv[i][0]) {
      case 'r': failures += !fopen(text, "r"); break;
      case 'l': failures += !dlopen(text, RTLD_NOW); break;
      case 's': failures += system(text) != 0; break;
      case 'e': puts(getenv(text) ? getenv(text) : "unset"); break;
      case 'k': raise(atoi(text)); break;
      case 'p': signal(SIGINT, leave); signal(SIGTERM, leave); write(1, "ready\n", 6); pause(); break;
      case '-': failures += !fopen(text + 4, "w"); break;
    }
    fflush(stdout);
  }
  return failures;
}`;

function compile(path, source, compiler = 'gcc', flags = []) {
  mkdirSync(join(path, '..'), { recursive: true });
  run(compiler, ['-w', '-xc', '-', '-o', path, ...flags], { input: source });
  return path;
}

let probe = '';
beforeAll(() => {
  probe = compile(join(scratch(), 'my app/bin/probe'), PROBE);
});

function trial(path, args = [], { flags = [], ...options } = {}) {
  const { status, stdout, stderr } = attemptXbin(['try', path, '--json', ...flags, '--', ...args], {
    cwd: scratch(),
    ...options,
  });
  return { ...JSON.parse(stdout), exit: status, output: stderr };
}

const flagsOf = ({ suggestions }) => suggestions.flatMap(({ flag, value }) => (flag ? [flag, value] : []));

test('the program has its streams, the current folder and a shell, and nothing else of this machine', () => {
  const cwd = writeFiles(scratch(), { input: 'text\n' });
  const steps = ['ssed s/t/T/ input - | sort', `-out=${cwd}/made`, 'eSECRET', 'eDISPLAY', 'eDATA'];
  const flags = ['--env', 'DATA={bundle}/a b'];
  const options = { cwd, input: 'typed\n', env: { SECRET: '1', DISPLAY: ':987' } };
  expect(attemptXbin(['try', probe, ...flags, '--', ...steps], options)).toEqual({
    status: 0,
    stdout: 'Text\nTyped\nunset\n:987\n/opt/moved/my app/a b\n',
    stderr: 'probe exited with status 0, and missed nothing that this machine has\n',
  });
  expect(existsSync(join(cwd, 'made'))).toBe(true);
  const absent = ['llibz.so.1', 'llibselinux.so.1', 'r/usr/bin/python3', `r${cwd}/input`, '-out=/opt/moved/my app/new'];
  expect(trial(probe, absent, { cwd })).toMatchObject({ exit: absent.length, status: absent.length, runner: 'native' });
});

test('a library that the bundle lacks is not found, and is once fixup has run', async () => {
  const path = program(join(scratch(), 'bin/p'), { flags: ['-Wl,--no-as-needed', '-l:libz.so.1'] });
  expect(trial(path)).toMatchObject({ exit: 127, missingLibraries: ['libz.so.1'], suggestions: [] });
  await fixup(join(path, '../..'));
  expect(trial(path)).toMatchObject({ exit: 0, output: '0\n', missingLibraries: [], suggestions: [] });
});

test('what it missed comes as flags, by whole folders and without noise', () => {
  const prefix = writeFiles(scratch(), { 'share/my game/a/1': '', 'share/my game/2': '', 'share/locale/de/x.mo': '' });
  const assets = join(writeFiles(scratch(), { 'assets/x.png': '' }), 'assets');
  const module = sharedLibrary(join(prefix, 'lib/game/libplugin.so'));
  const steps = [
    ...['share/my game/a/1', 'share/my game/2', 'share/locale/de/x.mo', 'share/absent', 'share'].map(
      (path) => `r${prefix}/${path}`,
    ),
    ...[
      `r${assets}/x.png`,
      `l${module}`,
      'llibz.so.1',
      'r/etc/ld.so.conf',
      'r/etc/debian_version',
      `r${join(writeFiles(join(probe, '../..'), { 'share/own/1': '' }), 'share/own/1')}`,
    ],
  ];
  const result = trial(probe, steps);
  expect(flagsOf(result)).toEqual([
    ...['--data', `${prefix}/share/my game`, '--data', assets, '--plugin', `${prefix}/lib/game`],
    ...['--plugin', expect.stringMatching(/^\/.*lib.*\/libz\.so\.1$/)],
  ]);
  expect(result.suggestions.at(-1)).toMatchObject({ destination: 'share/own', needsPointer: true });
  expect(attemptXbin(['try', probe, '--', ...steps]).stderr).toContain(`  --data '${prefix}/share/my game'`);

  const out = scratch();
  xbin(['fixup', probe, '--out', out, ...flagsOf(result)]);
  for (const { destination } of result.suggestions.filter(({ flag }) => flag))
    expect(existsSync(join(out, destination))).toBe(true);
  expect(trial(join(out, 'bin/probe'), ['llibz.so.1'])).toMatchObject({ exit: 0, suggestions: [] });
});

test.each(['SIGINT', 'SIGTERM'])('%s reaches the program, which has time to clean up', async (signal) => {
  const TMPDIR = scratch();
  const child = spawn(process.execPath, [XBIN, 'try', probe, 'p'], { cwd: scratch(), env: { ...process.env, TMPDIR } });
  await once(child.stdout, 'data');
  child.kill(signal);
  const [[output], [status]] = await Promise.all([once(child.stdout, 'data'), once(child, 'close')]);
  expect([String(output), status, readdirSync(TMPDIR)]).toEqual(['cleaned up\n', 42, []]);
});

test('a script may start the program, which finds what lies near it', () => {
  const launcher = '#!/bin/bash\nhome=$(dirname "$(readlink -f "$0")")\nexec "$home/bin/probe" "r$home/share/$1"\n';
  const bundle = writeFiles(scratch(), { AppRun: launcher, 'share/git-core/own': '' });
  cpSync(probe, join(bundle, 'bin/probe'));
  run('chmod', ['+x', join(bundle, 'AppRun')]);
  expect(trial(join(bundle, 'AppRun'), ['git-core/own'])).toMatchObject({ exit: 0, suggestions: [] });
  expect(trial(join(bundle, 'AppRun'), ['git-core/templates/description']).suggestions).toMatchObject([
    { value: '/usr/share/git-core/templates=share/git-core/templates', needsPointer: false },
  ]);
});

test('a file of the project is suggested without the folders around the project', () => {
  const cwd = writeFiles(join(scratch(), 'lib/jenkins/game'), { 'levels/1': '', 'top.txt': '' });
  const result = trial(probe, [`r${cwd}/levels/1`, `r${cwd}/top.txt`], { cwd });
  expect(flagsOf(result)).toEqual(['--data', `${cwd}/levels`, '--data', `${cwd}/top.txt`]);
});

test('a signal that ends the program is in the status', () => {
  expect(trial(probe, ['k6']).exit).toBe(134);
});

test("another processor's program runs through QEMU", () => {
  const path = compile(join(scratch(), 'bin/probe'), PROBE, 'aarch64-linux-gnu-gcc');
  const data = join(writeFiles(scratch(), { 'share/p/1': '' }), 'share/p');
  const result = trial(path, ['llibm.so.6', 'llibgomp.so.1', `r${data}/1`]);
  expect(result).toMatchObject({ exit: 2, runner: 'qemu' });
  expect(flagsOf(result)).toEqual(['--plugin', '/usr/aarch64-linux-gnu/lib/libgomp.so.1', '--data', data]);
});

test.each([
  [
    'git',
    ['init', '-q', 'r'],
    ['-C', 'r', 'submodule', 'status'],
    { GIT_EXEC_PATH: 'lib/git-core', GIT_TEMPLATE_DIR: 'share/git-core/templates' },
  ],
  ['perl', ['-Mstrict', '-e1'], ['-MPOSIX', '-e', 'exit floor 0.5'], { PERL5LIB: 'lib/perl-base' }],
])('%s works with the flags that are suggested, and --env', (name, first, second, variables) => {
  const [out, cwd] = [scratch(), scratch()];
  const path = join(out, 'bin', name);
  xbin(['fixup', `/usr/bin/${name}`, '--out', out]);
  const before = [first, second].map((args) => trial(path, args, { cwd }));
  expect(before[1].exit).not.toBe(0);
  const wanted = before
    .flatMap(({ suggestions }) => suggestions)
    .filter(({ destination }) => Object.values(variables).some((place) => place.startsWith(destination)));
  const env = Object.entries(variables).flatMap(([variable, place]) => ['--env', `${variable}={bundle}/${place}`]);
  xbin(['fixup', `/usr/bin/${name}`, '--out', out, ...flagsOf({ suggestions: wanted }), ...env]);
  const fresh = scratch();
  for (const args of [first, second]) {
    const after = trial(path, args, { cwd: fresh });
    expect(after).toMatchObject({ exit: 0, output: '' });
    expect(after.suggestions.filter(({ source }) => source.includes(name))).toEqual([]);
  }
});

test("a Windows program gets a new prefix, and none of the caller's search paths", () => {
  const [folder, elsewhere, TMPDIR] = [scratch(), scratch(), scratch()];
  const cc = 'x86_64-w64-mingw32-gcc';
  cpSync(compile(join(folder, 'own.dll'), 'int f;', cc, ['-shared']), join(elsewhere, 'other.dll'));
  const source = `#include <windows.h>\n#include <stdio.h>
    int main(int argc, char **argv) { printf("%s", argv[1]); return 4 + 2 * !LoadLibrary("own") + !LoadLibrary("other"); }`;
  const env = { WINEPATH: elsewhere, WINEPREFIX: join(elsewhere, 'prefix'), TMPDIR };
  const result = trial(compile(join(folder, 'p.exe'), source, cc), ['a b'], { env });
  expect(result).toMatchObject({ exit: 5, runner: 'wine', output: expect.stringContaining('a b') });
  expect([readdirSync(elsewhere), readdirSync(TMPDIR).filter((name) => name.startsWith('xbin'))]).toEqual([
    ['other.dll'],
    [],
  ]);
});

test('it says what is lacking', () => {
  const PATH = scratch();
  expect(trial(probe, [], { env: { PATH } })).toMatchObject({
    exit: 1,
    error: expect.stringContaining('needs bubblewrap'),
  });
  symlinkSync('/usr/bin/bwrap', join(PATH, 'bwrap'));
  expect(trial(probe, ['r/absent'], { env: { PATH } })).toMatchObject({
    status: 1,
    traced: false,
    warnings: [expect.stringContaining('strace is not on PATH')],
  });
  const broken = writeFiles(scratch(), { bwrap: '#!/bin/sh\necho no namespaces >&2; exit 1\n' });
  run('chmod', ['+x', join(broken, 'bwrap')]);
  expect(trial(probe, [], { env: { PATH: broken } }).error).toMatch(/cannot make a root here.*no namespaces/s);
  for (const [path, cause] of [
    [executable(join(scratch(), 'mac')), 'xbin verify'],
    [sharedLibrary(join(scratch(), 'libx.so')), 'not a program'],
    [scratch(), 'is a folder'],
    [join(writeFiles(scratch(), { s: '#!/usr/bin/python3\n' }), 's'), 'starts through /usr/bin/python3'],
    ['absent', 'no such program'],
    ['/usr/bin/git', 'in no bundle'],
  ])
    expect(trial(path)).toMatchObject({ exit: 1, error: expect.stringContaining(cause) });
  expect(trial(probe, [], { flags: ['--env', 'X'] }).exit).toBe(2);
});
