import { copyFileSync, existsSync, readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { describe, expect, test } from 'vitest';
import { fixup, pack, verify } from '../../../src/index.js';
import { writeFiles } from '../../support/files.js';
import { attempt, attemptXbin, run, xbin } from '../../support/run.js';
import { llvm } from '../../support/tools.js';
import { build, calling, defining, faultsOf, folder } from './support.js';

const GCC = ['gcc'];
const RPATH = '-Wl,--disable-new-dtags,-rpath,$ORIGIN/../lib,--allow-shlib-undefined';
const library = (cc, path, source, ...flags) =>
  build(cc, path, source, '-shared', '-fPIC', `-Wl,-soname,${basename(path)}`, ...flags);
const starts = (path) => attempt(path, [], { env: { LD_BIND_NOW: '1' } }).status === 0;
const versions = (at, text) => `-Wl,--version-script=${writeFiles(at(), { map: text })}/map`;

// The real loader gives the verdict on each.
describe.each([
  ['a GNU hash table', ['gcc', '-Wl,--hash-style=gnu']],
  ['a SysV hash table', ['gcc', '-Wl,--hash-style=sysv']],
  ['a program at a fixed address', ['gcc', '-no-pie', '-fno-pie']],
  ['musl', ['musl-gcc']],
])('%s', (_, cc) => {
  test('a function or a variable that the library has lost is a fault, and a weak one is none', async () => {
    const at = folder();
    const parts = { added: defining('added'), level: 'int level;', maybe: defining('maybe') };
    const rebuild = (without) =>
      library(
        cc,
        at('lib/libdep.so'),
        Object.entries(parts)
          .flatMap(([name, text]) => (name === without ? [] : text))
          .join('\n'),
      );
    const source = `#include <stdio.h>
      extern int level; int added(void); __attribute__((weak)) int maybe(void);
      int (*volatile chosen)(void) = maybe; int main(void) { puts(""); return added() + level; }`;
    const app = build(cc, at('bin/app'), source, rebuild(), RPATH);
    for (const name of ['added', 'level', 'maybe']) {
      rebuild(name);
      const cause = `it needs ${name}, which lib/libdep.so lacks`;
      const expected = name === 'maybe' ? [] : [{ kind: 'symbol', subject: 'bin/app', cause, symbols: [name] }];
      expect((await verify(at())).faults).toMatchObject(expected);
      expect(starts(app)).toBe(name === 'maybe');
    }
  });
});

test.each([
  ['i686-linux-gnu', 'gnu'],
  ['powerpc-linux-gnu', 'sysv'],
  ['powerpc64-linux-gnu', 'gnu'],
  ['mips-linux-gnu', 'sysv'],
  ['x86_64-unknown-freebsd14', 'gnu'],
])('the tables of %s are read', async (target, style) => {
  const at = folder();
  const cc = [llvm('clang'), `--target=${target}`, '-fuse-ld=lld', '-nostdlib', '-fPIC', `-Wl,--hash-style=${style}`];
  const dep = library(cc, at('lib/libdep.so'), defining('kept', 'added'));
  build(cc, at('bin/app'), calling(['kept', 'added'], '_start'), dep, RPATH, '-pie');
  library(cc, dep, defining('kept'));
  expect((await verify(at())).faults).toMatchObject([{ kind: 'symbol', symbols: ['added'] }]);
});

test('a symbol binds anywhere in the process, or in the C library, and one that nothing uses need not', async () => {
  const at = folder();
  const source = `double cos(double); int puts(const char *); double wave(double x) { puts(""); return cos(x); }
    ${calling(['from_program', 'from_sibling'], 'under')}`;
  const under = library(GCC, at('lib/libunder.so'), source, '-nostdlib', '-Wl,-u,never_used');
  const sibling = library(GCC, at('lib/libsibling.so'), defining('from_sibling'));
  const link = (extra) =>
    build(GCC, at('bin/app'), extra + calling(['under']), '-Wl,--no-as-needed', under, sibling, '-lm', RPATH);
  expect(starts(link(defining('from_program')))).toBe(true);
  expect(await verify(at())).toMatchObject({ faults: [], warnings: [] });
  expect(starts(link(''))).toBe(false);
  expect((await verify(at())).faults).toMatchObject([{ subject: 'lib/libunder.so', symbols: ['from_program'] }]);
  expect((await verify(at(), { exclude: ['libsibling.so'] })).faults).toEqual([]);
});

test("a system library covers its own names only, and the likeliest of the bundle's is named", async () => {
  const at = folder();
  const other = library(GCC, at('lib/libother.so'), defining('other_run'));
  const dep = library(GCC, at('lib/libdep.so'), defining('dep_run', 'dep_added'));
  build(GCC, at('bin/app'), calling(['other_run', 'dep_added', 'XInitThreads']), other, dep, '-l:libX11.so.6', RPATH);
  library(GCC, dep, defining('dep_run'));
  expect((await verify(at())).faults).toMatchObject([
    { cause: 'it needs dep_added, which lib/libdep.so lacks', details: ['Nor is it in lib/libother.so.'] },
  ]);
});

test('a symbol must be there in its version, even for a module', async () => {
  const at = folder();
  const rebuild = (map) => library(GCC, at('lib/libdep.so'), defining('kept', 'moved'), versions(at, map));
  const dep = rebuild('V1 { kept; }; V2 { moved; } V1;');
  const app = build(GCC, at('bin/app'), calling(['kept', 'moved']), dep, RPATH);
  build(GCC, at('lib/module.so'), calling(['moved'], 'run'), '-shared', '-fPIC', dep, RPATH);
  rebuild('V1 { kept; moved; }; V2 { } V1;');
  expect(starts(app)).toBe(false);
  expect((await verify(at())).faults).toMatchObject([
    { kind: 'symbol', subject: 'bin/app', symbols: ['moved'] },
    { kind: 'symbol', subject: 'lib/module.so', symbols: ['moved'] },
  ]);
  rebuild('V1 { kept; moved; };');
  expect((await verify(app, { allowUndefined: ['*'] })).faults).toMatchObject([
    { kind: 'version', cause: 'it needs V2, which lib/libdep.so lacks', details: ['That is for moved.'] },
  ]);
});

test("a module's host symbols are no fault, and those that nothing here has get a warning", async () => {
  const at = folder();
  const dep = library(GCC, at('lib/libdep.so'), defining('kept'));
  build(GCC, at('bin/app'), defining('main', 'host_log'), '-rdynamic');
  const module = (name, ...symbols) =>
    build(GCC, at(name), calling(['kept', ...symbols], 'run'), '-shared', '-fPIC', dep, RPATH);
  module('lib/own.so', 'host_log');
  module('lib/python.so', 'PyLong_FromLong');
  expect(await verify(at())).toMatchObject({ faults: [], warnings: [] });
  module('lib/other.so', 'added');
  expect(await verify(at())).toMatchObject({ faults: [], warnings: [expect.stringMatching(/other\.so.*needs added/)] });
});

test('a C++ name is shown as written, and --allow-undefined covers it in fixup, verify and package', async () => {
  const at = folder();
  const symbol = '_ZN5paint5Brush4fillEi';
  build(GCC, at('app'), calling([symbol]), library(GCC, at('new/libdep.so'), defining(symbol)));
  library(GCC, at('old/libdep.so'), defining('kept'));
  const args = ['fixup', at('app'), '--search', at('old'), '--out', at('dist')];
  for (const extra of [[], ['--dry-run']]) {
    const { status, stderr } = attemptXbin([...args, ...extra]);
    expect([status, existsSync(at('dist'))]).toEqual([1, false]);
    expect(stderr).toContain(`it needs paint::Brush::fill(int) [${symbol}], which ${at('old/libdep.so')} lacks`);
  }
  xbin([...args, '--allow-undefined', 'paint::*']);
  for (const glob of [symbol, '_ZN5paint*', 'paint::Brush::fill'])
    expect((await verify(at('dist'), { allowUndefined: [glob] })).ok).toBe(true);
  expect(await faultsOf(pack(at('dist'), at('a.zip'), { allowUndefined: ['other*'] }))).toMatchObject([
    { kind: 'symbol' },
  ]);
  xbin(['package', at('dist'), '--out', at('a.zip'), '--allow-undefined', '*fill*']);
  await expect(verify(at('dist'), { allowUndefined: [''] })).rejects.toThrow('--allow-undefined pattern is empty');
});

test('--search passes over each library that is too old for any file, and keeps the first that is not', async () => {
  const at = folder();
  const [, , right] = [['f'], ['f', 'g'], ['f', 'added'], ['f', 'added', 'h']].map((names, index) =>
    library(GCC, at(`${index}/libdep.so`), defining(...names)),
  );
  const user = library(GCC, at('0/libuser.so'), calling(['added'], 'user'), right);
  copyFileSync(library(GCC, at('0/libfine.so'), defining('fine')), at('fine'));
  library(GCC, at('3/libfine.so'), defining('fine', 'more'));
  build(GCC, at('app'), calling(['f', 'user', 'fine']), right, user, at('0/libfine.so'));
  const search = ['0', '1', '2', '3'].map((name) => at(name));
  await fixup(at('app'), { search, out: at('dist') });
  expect(readFileSync(at('dist/lib/libdep.so')).equals(readFileSync(right))).toBe(true);
  expect(readFileSync(at('dist/lib/libfine.so')).equals(readFileSync(at('fine')))).toBe(true);
  run(at('dist/bin/app'));
  const why = xbin(['deps', at('app'), '--why', 'libdep', ...search.flatMap((path) => ['--search', path])]);
  expect(why.match(/--search: too old: it lacks added, which libuser\.so needs/g)).toHaveLength(2);
});
