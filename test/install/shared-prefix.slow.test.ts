// Installs into one prefix add to each other.
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { BUNDLING, project } from '../integrations/cmake/support.js';
import { sharedLibrary } from '../support/elf.js';
import { scratch, snapshot, writeFiles } from '../support/files.js';
import { attempt, run, xbin } from '../support/run.js';

const PRINTS =
  '#include <stdio.h>\n#include <stdlib.h>\nint main(int n, char **a) { return puts(getenv(a[1])) < 0; }\n';

/** A built CMake project with a program for each of `bundles`, which gives the words of its xbin_bundle(). */
function suite(bundles, files = {}, more = '') {
  const calls = Object.entries(bundles).map(
    ([name, words]) => `add_executable(${name} main.c)\nxbin_bundle(${name} ${words})`,
  );
  const it = project({ 'CMakeLists.txt': `${BUNDLING}${more}\n${calls.join('\n')}`, 'main.c': PRINTS, ...files });
  it.configure('-GNinja', '-DCMAKE_BUILD_TYPE=Debug', `-DCMAKE_MODULE_PATH=${xbin(['path', 'cmake']).trim()}`);
  expect(it.compile().status).toBe(0);
  return it;
}

test('components, in any order, give what one install does', () => {
  const it = suite({ a: 'COMPONENT a ENV A=1 DATA a.txt', b: 'COMPONENT b ENV B=2' }, { 'a.txt': 'a' });
  it.install(['--prefix', 'whole']);
  for (const component of 'bab') it.install(['--prefix', 'parts', '--component', component]);
  expect(snapshot(join(it.home, 'parts'))).toEqual(snapshot(join(it.home, 'whole')));
  expect([run(join(it.home, 'parts/bin/a'), ['A']), run(join(it.home, 'parts/bin/b'), ['B'])]).toEqual(['1\n', '2\n']);
});

test("a second project keeps the first one's variables and data, and a third that clashes is refused", () => {
  const prefix = scratch('prefix');
  suite({ a: 'ENV A=1 DATA note.txt' }, { 'note.txt': 'of a' }).install(['--prefix', prefix]);
  suite({ b: 'ENV B=2' }).install(['--prefix', prefix]);
  expect(run(join(prefix, 'bin/a'), ['A'])).toBe('1\n');
  xbin(['verify', prefix]);
  const before = snapshot(prefix);
  for (const [words, cause] of [
    ['DATA note.txt', /note\.txt: two different files/],
    ['ENV A=3', /has ENV A=\d and/],
  ]) {
    const { status, stderr } = suite({ c: words }, { 'note.txt': 'of c' }).attemptInstall(['--prefix', prefix]);
    expect([status, stderr.replace(/\s+/g, ' ')]).toEqual([1, expect.stringMatching(cause)]);
    expect(snapshot(prefix)).toEqual(before);
  }
});

test('two bundles of one install with different data for one place are refused', () => {
  const it = suite({ a: 'DATA a/assets', b: 'DATA b/assets' }, { 'a/assets/x.txt': 'a', 'b/assets/x.txt': 'b' });
  expect(it.attemptInstall(['--prefix', 'dist'])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('x.txt'),
  });
  expect(existsSync(join(it.home, 'dist'))).toBe(false);
});

test('two plugins of one name each keep their debug symbols', () => {
  const own = (name) => `DESTINATION ${name}/bin LIB_DIR ${name}/lib PLUGINS ${name}_core STRIP DEBUG_SYMBOLS symbols`;
  const it = suite(
    { a: own('a'), b: own('b') },
    Object.fromEntries(
      [...'ab'].map((name) => [
        `${name}.c`,
        `static int only_in_${name}; int *core(void) { return &only_in_${name}; }`,
      ]),
    ),
    `foreach(name a b)
      add_library(\${name}_core MODULE \${name}.c)
      set_target_properties(\${name}_core PROPERTIES OUTPUT_NAME core LIBRARY_OUTPUT_DIRECTORY \${name}-plugins)
    endforeach()`,
  );
  it.install(['--prefix', 'dist']);
  for (const name of 'ab')
    expect(attempt('grep', ['-rq', `only_in_${name}`, join(it.build, 'symbols')]).status).toBe(0);
});

test.each([';', '\\;', '$<SEMICOLON>'])('%s in a value of ENV stays text, and a symbol may be in capitals', (mark) => {
  const it = suite({ a: `ENV "LUA_PATH=?.lua${mark}?/init.lua" ALLOW_UNDEFINED MAIN__` });
  it.install(['--prefix', 'dist']);
  expect(run(join(it.home, 'dist/bin/a'), ['LUA_PATH'])).toBe('?.lua;?/init.lua\n');
});

test('a library stays while one program of the prefix needs it, and goes with the last', () => {
  const prefix = scratch('prefix');
  const library = sharedLibrary(join(scratch(), 'libone.so'));
  const install = (cwd, name, links) => {
    const rules = `${name}_LDLIBS = ${links}\n$(call xbin_program,${name},main.c)\n$(call xbin_bundle,${name})\n`;
    writeFiles(cwd, { 'main.c': PRINTS, Makefile: `include xbin.mk\n${rules}` });
    run('make', ['-I', xbin(['path', 'make']).trim(), 'install', `PREFIX=${prefix}`], { cwd });
    return existsSync(join(prefix, 'lib/libone.so'));
  };
  const [a, b, linked] = [scratch(), scratch(), `-Wl,--no-as-needed ${library}`];
  expect([install(a, 'a', linked), install(b, 'b', linked), install(a, 'a', ''), install(b, 'b', '')]).toEqual([
    true,
    true,
    true,
    false,
  ]);
});

test('two libraries of one name and one build ID clash, unless one is only stripped', () => {
  const prefix = scratch('prefix');
  const install = (name, value, flags = '') => {
    const library = sharedLibrary(join(scratch(), 'libone.so'), { value, flags: ['-g', '-Wl,--build-id=0x12345678'] });
    const rules = `${name}_LDLIBS = -Wl,--no-as-needed ${library}\n${name}_FIXUP_FLAGS = ${flags}
$(call xbin_program,${name},main.c)\n$(call xbin_bundle,${name})\n`;
    const cwd = writeFiles(scratch(), { 'main.c': PRINTS, Makefile: `include xbin.mk\n${rules}` });
    return attempt('make', ['-I', xbin(['path', 'make']).trim(), 'install', `PREFIX=${prefix}`], { cwd });
  };
  expect([install('a', 1).status, install('b', 1, '--strip').status]).toEqual([0, 0]);
  expect(install('c', 2)).toMatchObject({ status: 2, stderr: expect.stringContaining('two different files') });
});

test("a killed install's leftovers go at the next one", () => {
  const it = suite({ a: 'DATA a.txt' }, { 'a.txt': 'a' });
  const leftovers = () =>
    [...readdirSync(join(it.build, 'xbin')), ...readdirSync(join(it.home, 'dist'), { recursive: true })].filter(
      (path) => /^stage-|\.xbin-\d/.test(path),
    );
  const seen = new Set();
  for (let change = 1; ; change += 3) {
    rmSync(join(it.home, 'dist'), { recursive: true, force: true });
    mkdirSync(join(it.home, 'dist'));
    const env = {
      KILL_AT: String(change),
      NODE_OPTIONS: `--require "${join(import.meta.dirname, '../faults/kill-at.cjs')}"`,
    };
    if (it.attemptInstall(['--prefix', 'dist'], env).status === 0) break;
    for (const path of leftovers()) seen.add(path.startsWith('stage-') ? 'a stage' : 'a partial file');
    it.install(['--prefix', 'dist']);
    expect([leftovers(), readFileSync(join(it.home, 'dist/share/a.txt'), 'utf8')]).toEqual([[], 'a']);
  }
  expect([...seen].sort()).toEqual(['a partial file', 'a stage']);
});
