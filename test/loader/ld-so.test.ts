import { mkdirSync, symlinkSync } from 'node:fs';
import { basename, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { deps } from '../../src/index.js';
import { program, sharedLibrary } from '../support/elf.js';
import { scratch, writeFiles } from '../support/files.js';
import { attempt, xbin } from '../support/run.js';
import { llvm } from '../support/tools.js';

function project() {
  const root = scratch();
  const at = (path = '') => join(root, path);
  const edge = async (name, options = {}, from = '') => {
    const [{ dependencies }] = (await deps(at('app'), options)).roots;
    return dependencies.find((each) => each.name === name && basename(each.from).includes(from));
  };
  return { at, edge };
}

// The real loader gives the verdict on each, so these also check the expectations.
describe.each([
  ['glibc', ['gcc']],
  ['musl', ['musl-gcc']],
])('%s', (system, cc) => {
  test.each([
    ['an RPATH is inherited', 'rpath', {}, true],
    ['a RUNPATH is inherited only by musl', 'runpath', {}, system === 'musl'],
    ['a library with a RUNPATH inherits only with musl', 'rpath', { runpath: '/absent' }, system === 'musl'],
  ])('%s', async (_, kind, middle, loads) => {
    const { at, edge } = project();
    const needs = [
      sharedLibrary(at('lib/liba.so'), { cc, needs: [sharedLibrary(at('lib/libb.so'), { cc })], ...middle }),
    ];
    program(at('app'), { cc, needs, [kind]: '${ORIGIN}/lib' });
    expect(attempt(at('app')).status === 0).toBe(loads);
    expect((await edge('libb.so')).outcome).toBe(loads ? 'found' : 'missing');
  });

  test('loading is breadth-first, and a name is loaded once', async () => {
    const { at, edge } = project();
    const deep = sharedLibrary(at('deep/libx.so'), { cc, value: 100 });
    const first = sharedLibrary(at('lib/libfirst.so'), { cc, value: 0, needs: [deep], rpath: at('deep') });
    program(at('app'), { cc, needs: [first, sharedLibrary(at('lib/libx.so'), { cc, value: 1 })], runpath: at('lib') });
    expect(attempt(at('app')).stdout).toBe('2\n');
    expect(await edge('libx.so', {}, 'libfirst')).toMatchObject({
      path: at('lib/libx.so'),
      rule: 'already loaded under this name',
    });
  });

  test("a library's $ORIGIN is where it was found, not where its link leads", async () => {
    const { at, edge } = project();
    sharedLibrary(at('real/sub/libb.so'), { cc, value: 100 });
    const needs = [
      sharedLibrary(at('real/liba.so'), {
        cc,
        needs: [sharedLibrary(at('links/sub/libb.so'), { cc })],
        runpath: '$ORIGIN/sub',
      }),
    ];
    symlinkSync('../real/liba.so', at('links/liba.so'));
    program(at('app'), { cc, needs, runpath: at('links') });
    expect(attempt(at('app')).stdout).toBe('2\n');
    expect((await edge('libb.so')).path).toBe(at('links/sub/libb.so'));
  });
});

const foreign = (target, ...flags) => ({
  cc: [llvm('clang'), `--target=${target}`, '-fuse-ld=lld', '-nostdlib', ...flags],
});

test('candidates of another class or machine are skipped, and $LIB and $PLATFORM expand', async () => {
  const { at, edge } = project();
  sharedLibrary(at('i686/liba.so'), foreign('i686-linux-gnu'));
  sharedLibrary(at('s390x/liba.so'), foreign('s390x-linux-gnu'));
  const needs = [sharedLibrary(at('x86_64/lib64/liba.so'))];
  program(at('app'), { needs, rpath: `${at('i686')}:${at('s390x')}:$ORIGIN/$PLATFORM/$LIB` });
  const { path, rejected } = await edge('liba.so');
  expect(path).toBe(needs[0]);
  expect(rejected.slice(0, 2).map(({ why }) => why)).toEqual(['is for i686', 'is for s390x']);
});

test('LD_LIBRARY_PATH comes after RPATH and before RUNPATH', () => {
  const { at } = project();
  sharedLibrary(at('env/liba.so'));
  const needs = [sharedLibrary(at('own/liba.so'))];
  const chosen = (kind) =>
    xbin(['deps', program(at(kind), { needs, [kind]: at('own') }), '--format', 'list'], {
      env: { LD_LIBRARY_PATH: at('env') },
    });
  expect(chosen('rpath')).toContain(at('own/liba.so'));
  expect(chosen('runpath')).toContain(at('env/liba.so'));
});

test('system libraries come with their reason, and others under /usr/lib are none', async () => {
  const { at, edge } = project();
  program(at('app'), { needs: [sharedLibrary(at('libGL.so.1'))], flags: ['-Wl,--no-as-needed', '-lstdc++'] });
  expect(await edge('libc.so.6')).toMatchObject({ outcome: 'system', rule: 'the C library' });
  expect(await edge('libGL.so.1')).toMatchObject({ outcome: 'system', rule: "loads the user's OpenGL driver" });
  expect(await edge('libstdc++.so.6')).toMatchObject({ outcome: 'found', rule: 'ld.so.conf' });
  expect((await edge('libc.so.6', { include: ['*'] })).outcome).toBe('system');
});

test('in a sysroot, ld.so.conf and absolute links are its own, and the host is never looked at', async () => {
  const { at, edge } = project();
  const needs = [
    sharedLibrary(at('root/store/liba.so.1.0'), { soname: 'liba.so.1' }),
    sharedLibrary(at('host/libhost.so')),
  ];
  writeFiles(at('root'), {
    'etc/ld.so.conf': '\uFEFFinclude ld.so.conf.d/*.conf\r\n',
    'etc/ld.so.conf.d/a.conf': '# comment\n/opt/lib  # more\n',
  });
  mkdirSync(at('root/opt/real'), { recursive: true });
  symlinkSync('/opt/real', at('root/opt/lib'));
  symlinkSync('/store/liba.so.1.0', at('root/opt/real/liba.so.1'));
  symlinkSync(needs[1], at('root/opt/real/libhost.so'));
  program(at('app'), { needs, rpath: at('host'), flags: ['-Wl,--no-as-needed', '-lstdc++'] });
  const options = { sysroot: at('root') };
  expect(await edge('liba.so.1', options)).toMatchObject({ path: needs[0], rule: 'ld.so.conf' });
  for (const name of ['libhost.so', 'libstdc++.so.6']) expect((await edge(name, options)).outcome).toBe('missing');
});

test("FreeBSD inherits only the program's RPATH, and has its own folders and base libraries", async () => {
  const { at, edge } = project();
  const freebsd = foreign('x86_64-unknown-freebsd14', '-Wl,-m,elf_x86_64_fbsd');
  const make = (path, options) => sharedLibrary(at(path), { ...freebsd, ...options });
  const middle = make('top/libb.so', {
    needs: [
      make('side/libhidden.so'),
      make('top/libseen.so'),
      make('root/usr/local/lib/libport.so'),
      make('libthr.so.3'),
    ],
  });
  const needs = [make('top/liba.so', { needs: [middle], rpath: '$ORIGIN/../side' })];
  sharedLibrary(at('app'), {
    ...freebsd,
    soname: false,
    needs,
    rpath: '$ORIGIN/top',
    extra: 'const char i[] __attribute__((section(".interp"))) = "/libexec/ld-elf.so.1";',
  });
  const outcomes = ['libhidden.so', 'libseen.so', 'libport.so', 'libthr.so.3'].map(
    async (name) => (await edge(name, { sysroot: at('root') })).outcome,
  );
  expect(await Promise.all(outcomes)).toEqual(['missing', 'found', 'found', 'system']);
});
