import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratch, writeFiles } from '../support/files.js';
import { attempt } from '../support/run.js';
import { project } from './support.js';

const MAIN = 'int main(void) { return 0; }\n';
const DATA = 'all: ;\ninstall: ; mkdir -p $(DESTDIR)$(PREFIX) && cp data $(DESTDIR)$(PREFIX)\n';
const listing = (folder) => readdirSync(folder, { recursive: true }).filter((name) => name !== '.xbin-build');
const canConfine = attempt('bwrap', ['--dev-bind', '/', '/', 'true']).status === 0;

test.each([
  [
    'in some lines only',
    'mkdir -p $(DESTDIR)$(PREFIX)/bin $(PREFIX)/man; cp data $(DESTDIR)$(PREFIX)/bin; cp data $(PREFIX)/man',
  ],
  [
    'as its folder for programs',
    'mkdir -p $(DESTDIR) $(PREFIX)/man; cp data $(DESTDIR)/; cp data $(PREFIX)/man',
    'DESTDIR = $(PREFIX)/bin',
  ],
  ['but not in its script', 'mkdir -p $(DESTDIR)$(PREFIX)/bin; cp data $(DESTDIR)$(PREFIX)/bin; sh man.sh $(PREFIX)'],
])('nothing is written at the real prefix by a rule that uses DESTDIR %s', (_, recipe, head = '') => {
  const real = join(scratch(), 'real');
  const files = {
    data: '',
    'man.sh': 'mkdir -p $1/man && cp data $1/man\n',
    Makefile: `${head}\nall: ;\ninstall: ; ${recipe}\n`,
  };
  const { out, build } = project(files, 'macos-arm64');
  build(['--', `PREFIX=${real}`]);
  expect(listing(out).sort()).toEqual(['bin', 'bin/data', 'man', 'man/data']);
  expect(existsSync(real)).toBe(false);
});

test("a write at the real prefix by CMake's install code is blocked, or reported where nothing can block it", () => {
  const real = join(scratch(), 'real');
  const lists = `cmake_minimum_required(VERSION 3.21)
project(p NONE)
install(FILES CMakeLists.txt DESTINATION share)
install(CODE [[file(WRITE "\${CMAKE_INSTALL_PREFIX}/note" "")]])
`;
  const { status, stderr } = project({ 'CMakeLists.txt': lists }, 'macos-arm64').attempt([
    '--',
    `-DCMAKE_INSTALL_PREFIX=${real}`,
  ]);
  expect([status, existsSync(real)]).toEqual([1, !canConfine]);
  expect(stderr).toContain('DESTDIR');
});

test('a project that Ninja refuses is built with Make', () => {
  const lists = `cmake_minimum_required(VERSION 3.21)
project(p NONE)
add_custom_target(made ALL COMMAND \${CMAKE_COMMAND} -E touch made BYPRODUCTS made)
install(FILES \${CMAKE_BINARY_DIR}/made DESTINATION share)
`;
  const { out, build } = project({ 'CMakeLists.txt': lists }, 'macos-arm64');
  expect(build().stderr).toContain('note: Ninja refuses this project');
  expect(listing(out)).toEqual(['share', 'share/made']);
});

test("OpenSSL's Configure is told each slice's system in its own words", () => {
  const { out, build } = project({
    'Configurations/10-main.conf': '',
    Configure: `echo "P = \${3#--prefix=}/$1" | cat - rules > Makefile\n`,
    rules: 'build_sw install_ssldirs: ;\ninstall_sw: ; mkdir -p $(DESTDIR)$(P) && touch $(DESTDIR)$(P)/file\n',
  });
  build();
  expect(readdirSync(out)).toEqual(['.xbin-build', 'darwin64-arm64-cc', 'darwin64-x86_64-cc']);
});

test("a failure to run the target's program says so, and another names the other build system", () => {
  const { source, attempt } = project({ 'gen.c': MAIN, Makefile: 'table.c: gen ; ./gen > $@\n' }, 'macos-arm64');
  expect(attempt().stderr).toMatch(/\ngen is a program for macos-arm64.*CC_FOR_BUILD/);
  writeFiles(source, {
    'CMakeLists.txt': 'cmake_minimum_required(VERSION 3.21)\nproject(p NONE)\ninclude(absent.cmake)\n',
  });
  expect(attempt().stderr).toMatch(/try --system make\.\n$/);
});

test('an error in a source file gets no advice to try the other build system', () => {
  const files = {
    'CMakeLists.txt': 'cmake_minimum_required(VERSION 3.21)\nproject(p C)\nadd_executable(bad bad.c)\n',
    'bad.c': 'int main(void) { return absent; }\n',
    Makefile: 'bad:\n',
  };
  const { stderr } = project(files, 'macos-arm64').attempt();
  expect(stderr).toContain("undeclared identifier 'absent'");
  expect(stderr).not.toContain('try --system');
});

test('a Makefile that needs its configure script is no other build system', () => {
  const { stderr } = project({ configure: 'exit 1\n', Makefile: 'include config.mak\n' }, 'macos-arm64').attempt();
  expect(stderr).toContain('failed in its configure step');
  expect(stderr).not.toContain('--system');
});

test("a configure script that is not Autoconf's keeps its own level of optimisation", () => {
  const configure = 'echo "-O3 $CFLAGS" > data\necho "PREFIX = ${1#*=}" | cat - rules > Makefile\n';
  const { out, build } = project({ configure, rules: DATA }, 'macos-arm64');
  build();
  expect(readFileSync(join(out, 'data'), 'utf8').trim()).toBe('-O3');
});

test("code for this machine's own processor gets a warning, and a check for the flag does not", () => {
  const files = (flags) => ({
    'data.c': MAIN,
    configure: '$CC -march=native -c data.c\necho "PREFIX = ${1#*=}" | cat - rules > Makefile\n',
    rules: `data: data.c ; $(CC) ${flags} -c data.c -o data\n${DATA}`,
  });
  const target = process.arch === 'arm64' ? 'macos-arm64' : 'macos-x86_64';
  expect(project(files('-march=native'), target).build().warnings).toEqual([expect.stringContaining('-march=native')]);
  expect(project(files(''), target).build().warnings).toEqual([]);
});

test('a warning that -Werror makes fatal gets a way out that works', () => {
  const files = {
    'data.c': 'int main(void) { int idle; return 0; }\n',
    Makefile: `data: data.c ; $(CC) $(CFLAGS) -Wall -Werror -c data.c -o data\n${DATA}`,
  };
  const { attempt } = project(files, 'macos-arm64');
  expect(attempt().stderr).toMatch(/put -Wno-error=unused-variable in CFLAGS\.\n$/);
  expect(attempt(['--', 'CFLAGS=-Wno-error=unused-variable']).status).toBe(0);
});

test('a mistyped option gets no advice to try the other build system', () => {
  const files = { 'meson.build': "project('p', default_options: ['absent=1'])\n", Makefile: 'all:\n' };
  const { stderr } = project(files, 'macos-arm64').attempt();
  expect(stderr).toContain('Unknown option');
  expect(stderr).not.toContain('--system make.');
});

test('a call of a function that is newer than the minimum OS gets a warning', () => {
  const tool = '#include <string.h>\nint main(int count, char **words) { return *strchrnul(*words, count); }\n';
  const { build } = project({ 'data.c': tool, Makefile: `data: data.c\n${DATA}` }, 'macos-arm64');
  expect(build().warnings).toContainEqual(
    expect.stringMatching(/data.c uses strchrnul, of macOS 15.4, and the minimum is 11.0/),
  );
});

test('a build takes no step when nothing has changed, and misses no change', () => {
  const lists = 'cmake_minimum_required(VERSION 3.21)\nproject(p NONE)\ninstall(FILES data ../beside DESTINATION .)\n';
  const { root, source, out, build } = project({ 'CMakeLists.txt': lists, data: '1', '../beside': '1' }, 'macos-arm64');
  const first = build();
  expect(build()).toEqual({ ...first, stderr: '' });
  const contents = () => ['data', 'beside'].map((name) => readFileSync(join(out, name), 'utf8')).join();
  for (const [change, expected] of [
    [() => writeFiles(source, { data: '2' }), '2,1'],
    [() => writeFiles(root, { beside: '2' }), '2,2'],
    [() => rmSync(join(out, 'data')), '2,2'],
  ]) {
    change();
    build();
    expect(contents()).toBe(expected);
  }
});
