import { mkdirSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { scratch } from './files.js';
import { attempt, run } from './run.js';

let serial = 0;

/**
 * Compiles C and returns the output's path. `needs` are libraries to link; `rpath` and `runpath` choose the kind of
 * search path. A library's `NAME()` returns its `value` plus those of the libraries that it needs.
 */
function compile(path, kind, body, { cc = ['gcc'], needs = [], rpath, runpath, flags = [] }) {
  const declarations = needs.map((need) => `int ${symbolOf(need)}(void);`).join('\n');
  const sum = ['0', ...needs.map((need) => `${symbolOf(need)}()`)].join(' + ');
  const linker = [
    ...(rpath === undefined ? [] : ['--disable-new-dtags', '-rpath', rpath]),
    ...(runpath === undefined ? [] : ['--enable-new-dtags', '-rpath', runpath]),
    '--allow-shlib-undefined',
  ];
  mkdirSync(dirname(path), { recursive: true });
  const args = [
    ...cc.slice(1),
    ...kind,
    '-xc',
    '-',
    '-xnone',
    ...needs,
    ...linker.flatMap((flag) => ['-Xlinker', flag]),
    ...flags,
    '-o',
    path,
  ];
  run(cc[0], args, { input: `${declarations}\nint serial_${serial++};\n${body(sum)}`, cwd: scratch() });
  return path;
}

const symbolOf = (path) => basename(path).replace(/\..*/, '');

/** `soname: false` leaves it out, so that users record the path. */
export function sharedLibrary(path, { value = 1, soname = basename(path), extra = '', ...options } = {}) {
  const kind = ['-shared', '-fPIC', ...(soname ? [`-Wl,-soname,${soname}`] : [])];
  return compile(path, kind, (sum) => `${extra}\nint ${symbolOf(path)}(void) { return ${value} + ${sum}; }`, options);
}

/** Prints the sum of its libraries' values, and of `libplugin()` in the file that its argument names. */
export function program(path, { extra = '', ...options } = {}) {
  const body = (sum) => `#include <dlfcn.h>
#include <stdio.h>
${extra}
int main(int argc, char **argv) {
  int sum = ${sum};
  if (argc > 1) sum += ((int (*)(void))dlsym(dlopen(argv[1], RTLD_NOW), "libplugin"))();
  printf("%d\\n", sum);
}`;
  return compile(path, [], body, options);
}

/** The dynamic section's names as readelf shows them, without the C library. */
export function dynamicNames(path) {
  const entries = [...run('readelf', ['-d', path]).matchAll(/\((NEEDED|SONAME|RPATH|RUNPATH)\).*?\[(.*)]/g)];
  return entries.map(([, tag, value]) => `${tag} ${value}`).filter((line) => !/^NEEDED libc\.so/.test(line));
}

/** What readelf complains of, without the file's name and the numbers that an edit changes. */
export function readelfWarnings(path) {
  const args = ['--lint', '--wide', '-h', '-l', '-S', '-d', '-n', '-V', '--dyn-syms', path];
  const { stderr } = attempt('readelf', args, { stdio: ['ignore', 'ignore', 'pipe'] });
  return [
    ...new Set(
      stderr
        .replaceAll(path, '')
        .replace(/0x\w+|\d+/g, 'N')
        .split('\n'),
    ),
  ].filter((line) => line !== '');
}

const GLIBC = /\/(ld-linux[^/]*|lib(c|m|dl|rt|util|pthread|resolv|mvec)\.so\.\d)$/;

/** Runs a bundle's program at another path, in a root that holds only glibc, the bundle, and `/work` if given. */
export function runIsolated(bundle, command, { work, env = {} } = {}) {
  const glibc = run('dpkg-query', ['-L', 'libc6'])
    .split('\n')
    .filter((path) => GLIBC.test(path));
  const mounts = [
    ...glibc.flatMap((path) => ['--ro-bind', path, path]),
    '--ro-bind',
    bundle,
    '/moved here',
    ...(work ? ['--bind', work, '/work'] : []),
  ];
  const variables = Object.entries(env).flatMap((pair) => ['--setenv', ...pair]);
  // The loader learns $ORIGIN from /proc.
  return run('bwrap', [
    '--clearenv',
    ...variables,
    ...mounts,
    '--ro-bind',
    '/proc',
    '/proc',
    '--dev',
    '/dev',
    `/moved here/${command[0]}`,
    ...command.slice(1),
  ]);
}
