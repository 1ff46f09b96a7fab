import { cpSync, readdirSync, readFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { plistAt, unpack } from '../package/support.js';
import { dylib, executable, loadCommands, macosSdk } from '../support/apple.js';
import { expectSoundBundle } from '../support/apple-checks.js';
import { program, sharedLibrary } from '../support/elf.js';
import { scratch, snapshot, writeFiles } from '../support/files.js';
import { attempt, attemptXbin, run, xbin } from '../support/run.js';
import { ANYTHING, AWKWARD, expectOnly, installXbin, launcherIn, NATIVE, newFolder, ONE_LINE } from './awkward.js';

const MAIN = 'int main(void) { return 0; }\n';

function expectRefusal({ status, stderr }, folder, tool, piece) {
  const cause = `${tool} cannot use a path that contains ${JSON.stringify(piece)}`;
  expect([status, stderr]).toEqual([1, `error: ${folder}: ${cause}. Rename it, or choose another place.\n`]);
}

describe('a toolchain', () => {
  test.each([
    ...[';', '"', '\\', '\n', '|', '[', ']', '${', '$ENV{', '$(', '$<'].map((piece) => [piece, 'CMake']),
    [':', 'a list such as PATH'],
    ["'''", 'Meson'],
    ['@DIRNAME@', 'Meson'],
  ])('in a folder with %j is refused for %s, and nothing is written', (piece, tool) => {
    const home = scratch();
    const folder = join(home, `a${piece}b`);
    expectRefusal(attemptXbin(['toolchain', ...NATIVE, '--out', join(folder, 'tools')]), folder, tool, piece);
    expectOnly(home, []);
  });

  test('names the folder at fault, whichever option or install brought it in', () => {
    const cwd = writeFiles(scratch(), { 'source/CMakeLists.txt': '', 'a;b/include/a.h': '' });
    const folder = join(cwd, 'a;b');
    cpSync(macosSdk(), join(folder, 'MacOSX.sdk'), { recursive: true });
    const installed = installXbin(join(folder, 'xbin'));
    const launcher = launcherIn(join(cwd, 'a\nb'));
    const build = ['build', 'source', '--out=out', '--target', ...NATIVE];
    for (const args of [
      ['toolchain', ...NATIVE, '--deps=a;b'],
      ['toolchain', 'macos-arm64', '--compiler=clang', '--sysroot=a;b/MacOSX.sdk'],
      [...build, '--build-dir=build', '--deps=a;b'],
      [...build, '--build-dir=a;b/build'],
    ])
      expectRefusal(attemptXbin(args, { cwd }), folder, 'CMake', ';');
    expectRefusal(attempt(process.execPath, [installed, 'toolchain', ...NATIVE], { cwd }), folder, 'CMake', ';');
    const { stderr } = attemptXbin(['toolchain', ...NATIVE, '--launcher', launcher], { cwd });
    expect(stderr).toMatch(/b: Make cannot use a path that contains "\\n"/);
    expectOnly(cwd, ['source', 'a;b', 'a\nb']);
    expectOnly(folder, ['include', 'MacOSX.sdk', 'xbin']);
  });

  test("a launcher's path and its arguments reach it through sh", () => {
    const cwd = writeFiles(scratch(), { 'main.c': MAIN });
    const argument = `$HOME;'"\`id\`*\\é`;
    xbin(['toolchain', ...NATIVE, '--out=tools', '--launcher', `${launcherIn(join(cwd, ONE_LINE))} ${argument}`], {
      cwd,
    });
    run('sh', ['-ec', '. tools/env.sh; $CC -c main.c'], { cwd });
    expect(readFileSync(join(cwd, ONE_LINE, 'launched'), 'utf8')).toBe(`${argument}\n`);
    expectOnly(cwd, [ONE_LINE, 'main.c', 'main.o', 'tools']);
  });

  test("pkg-config gives the sysroot's path, and finds the packages of --deps", () => {
    const cwd = newFolder(scratch(), AWKWARD);
    const pc = (flag) => `prefix=/usr\nName: n\nDescription: d\nVersion: 1\nCflags: ${flag}\n`;
    cpSync(macosSdk(), join(cwd, 'sdk'), { recursive: true });
    writeFiles(cwd, { 'sdk/usr/lib/pkgconfig/a.pc': pc('-I${prefix}/a'), 'deps/lib/pkgconfig/b.pc': pc('-DB') });
    xbin(['toolchain', 'macos-arm64', '--compiler=clang', '--sysroot=sdk', '--deps=deps', '--out=tools'], { cwd });
    // It escapes bytes, not characters, and build systems split its answer as Python does.
    const split = 'import shlex, sys; print(*shlex.split(sys.stdin.buffer.read().decode("latin1")), sep="\\n")';
    const commands = '. tools/env.sh; $PKG_CONFIG --cflags a b | PYTHONIOENCODING=latin1 python3 -c "$0"';
    expect(run('sh', ['-ec', commands, split], { cwd })).toBe(`-I${cwd}/sdk/usr/a\n-DB\n`);
  });
});

describe('xbin.mk', () => {
  const plugin = xbin(['path', 'make']).trim();
  const PROGRAM = '$(call xbin_program,p,main.c)\n';

  function attemptMake(rules, ...args) {
    const cwd = writeFiles(scratch(), { Makefile: `include xbin.mk\n${rules}\n`, 'main.c': MAIN });
    return { cwd, ...attempt('make', ['-I', plugin, ...args], { cwd }) };
  }

  const syntax = [...'$#;:=\\|*?'];
  test.each([
    ...[...syntax, ','].map((piece) => ['XBIN_BUILD', piece, PROGRAM]),
    ...[...syntax, ...'%,('].map((piece) => ['NAME', piece, '$(call xbin_program,$(NAME),main.c)']),
    ...syntax.flatMap((piece) => [
      ['SOURCE', piece, '$(call xbin_program,p,$(SOURCE).c)'],
      ['p_RESOURCES', piece, `${PROGRAM}$(call xbin_bundle,p)`],
    ]),
    ['p_PLUGINS', ';', `${PROGRAM}$(call xbin_bundle,p)`],
    ['z_PATCHES', ';', '$(call xbin_third_party,z,z.tar)'],
    ['ARCHIVE', '#', '$(call xbin_third_party,z,$(ARCHIVE))'],
  ])('refuses a %s with %j before anything runs', (variable, piece, rules) => {
    const { cwd, status, stdout, stderr } = attemptMake(rules, `${variable}=a${piece.replace('$', '$$$$')}b`);
    expect([status, stdout]).toEqual([2, '']);
    expect(stderr).toContain(`Make cannot use "a${piece}b`);
    expect(stderr).toContain(`because of the "${piece}" in it. Rename it`);
    expectOnly(cwd, ['Makefile', 'main.c']);
  });

  test.each([
    ['XBIN_BUILD=-b', 'because of the "-"'],
    ['p_RESOURCES=a(b)', 'because of the "("'],
    ["XBIN_TARGET=a' b", `XBIN_TARGET is "a' b", which is no target's name`],
    ['PREFIX=a\nb', 'because of the line break'],
  ])('refuses %j', (assignment, message) => {
    const { cwd, status, stderr } = attemptMake(`${PROGRAM}$(call xbin_bundle,p)`, '-n', 'install', assignment);
    expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
    expectOnly(cwd, ['Makefile', 'main.c']);
  });

  test('takes a leading ~ for the home folder, as a rule of the user would', () => {
    const HOME = scratch();
    const args = [`HOME=${HOME}`, 'XBIN_BUILD=~/build', 'PREFIX=~/my  ~', 'install'];
    const { cwd, stderr } = attemptMake(`${PROGRAM}$(call xbin_bundle,p)`, ...args);
    expect(stderr).toBe('');
    run(join(HOME, 'my  ~/bin/p'));
    expectOnly(HOME, ['build', 'my  ~']);
    expectOnly(cwd, ['Makefile', 'main.c']);
  });
});

describe('an app', () => {
  const text = `-${ANYTHING} &amp; ]]> <!-- `;

  test('has its names in the Info.plist and in the seal', () => {
    const cwd = writeFiles(scratch(), { [`${text}.txt`]: 'a', [`folder/${text}/${text}`]: 'b' });
    executable(join(cwd, 'program'));
    renameSync(join(cwd, 'program'), join(cwd, text));
    const flags = [`--name=${text}`, `--version=${text}`, `--resource=${text}.txt`, '--resource=folder'];
    xbin(['app', `--out=${text}.app`, ...flags, '--', text], { cwd });
    const contents = join(cwd, `${text}.app/Contents`);
    expect(plistAt(join(contents, 'Info.plist'))).toMatchObject({
      CFBundleExecutable: text,
      CFBundleName: text,
      CFBundleShortVersionString: text,
      CFBundleIdentifier: expect.stringMatching(/^local\.[A-Za-z0-9.-]+$/),
    });
    const sealed = Object.keys(plistAt(join(contents, '_CodeSignature/CodeResources')).files2);
    const names = [`Resources/${text}.txt`, `Resources/folder/${text}/${text}`];
    expect(sealed.sort()).toEqual(names.map((name) => name.normalize('NFD')));
    expectSoundBundle(join(contents, '..'));
    xbin(['verify', join(contents, '..')]);
  });

  test('keeps a carriage return, which XML readers would make a line feed', () => {
    const cwd = writeFiles(scratch(), { 'Icon\r': '' });
    xbin(['app', executable(join(cwd, 'p')), '--out=P.app', '--name=a\rb', '--resource=Icon\r'], { cwd });
    expect(plistAt(join(cwd, 'P.app/Contents/Info.plist')).CFBundleName).toBe('a\rb');
    const { files2 } = plistAt(join(cwd, 'P.app/Contents/_CodeSignature/CodeResources'));
    expect(Object.keys(files2)).toEqual(['Resources/Icon\r']);
  });

  test.each([
    ['--identifier=a b', /"a b" cannot be an app's identifier. Use letters/],
    ['--name=a\x01b', /a property list cannot hold control characters.*\\u0001/],
    ['--resource=a\x01b', /a property list cannot hold control characters.*\\u0001/],
  ])('with %j is refused, and nothing is written', (flag, message) => {
    const cwd = writeFiles(scratch(), { 'a\x01b': '' });
    const { status, stderr } = attemptXbin(['app', executable(join(cwd, 'p')), '--out=P.app', flag], { cwd });
    expect([status > 0, stderr]).toEqual([true, expect.stringMatching(message)]);
    expectOnly(cwd, ['p', 'a\x01b']);
  });

  test.each([
    ['zip', text.replace('\\', '')],
    ['tar.gz', text],
    ['dmg', '-\'"$a;#é\\%[*@`{{&', '-\'"$a;#\\%[*@`{{&'],
    ['dmg', 'P', '--'],
  ])('goes into a %s under its own names', (ending, name, volume) => {
    const cwd = writeFiles(scratch(), { [name]: 'a' });
    xbin(['app', executable(join(scratch(), 'p')), '--out=P.app', `--resource=${name}`], { cwd });
    xbin(['package', 'P.app', `--out=${text}.${ending}`, ...(volume ? [`--volume-name=${volume}`] : [])], { cwd });
    expectOnly(cwd, [name, 'P.app', `${text}.${ending}`]);
    // unzip takes the name of an archive for a pattern.
    renameSync(join(cwd, `${text}.${ending}`), join(cwd, `plain.${ending}`));
    expect(snapshot(join(unpack(join(cwd, `plain.${ending}`), volume), 'P.app'))).toEqual(snapshot(join(cwd, 'P.app')));
  });
});

describe('a fixup', () => {
  function elfPrefix() {
    const home = scratch();
    const needs = [sharedLibrary(join(home, 'deps/liba.so'))];
    program(join(home, 'stage/bin/p'), { needs, runpath: join(home, 'deps') });
    return join(home, 'stage');
  }

  test('gives ld.so the folder that --lib-dir names', () => {
    const stage = elfPrefix();
    const libDir = `-${ANYTHING.replace(':', '')}`;
    xbin(['fixup', stage, `--lib-dir=${libDir}`]);
    renameSync(join(stage, '../deps'), join(stage, '../gone'));
    expectOnly(join(stage, libDir), ['liba.so']);
    expect(run(join(stage, 'bin/p'))).toBe('1\n');
  });

  test.each(['$LIB', '${ORIGIN}'])('refuses a --lib-dir with %j, which ld.so reads', (piece) => {
    const stage = elfPrefix();
    const before = snapshot(stage);
    const { status, stderr } = attemptXbin(['fixup', stage, `--lib-dir=a${piece}-b`]);
    expect([status > 0, stderr]).toEqual([true, expect.stringContaining("keep ':' and '$' out")]);
    expect(snapshot(stage)).toEqual(before);
  });

  test('gives dyld the folder that --lib-dir names', () => {
    const home = scratch();
    const path = executable(join(home, 'stage/bin/p'), { needs: [dylib(join(home, 'deps/liba.dylib'))] });
    xbin(['fixup', join(home, 'stage'), `--lib-dir=${ONE_LINE}`]);
    const { needs, rpaths } = loadCommands(path);
    expect([...rpaths, ...needs].join(' ')).toContain(`_path/../${ONE_LINE}`);
    expectSoundBundle(join(home, 'stage'));
  });

  test('tells Qt where the plugins are', () => {
    const home = scratch();
    const flags = ['-Wl,--no-as-needed', '-lQt6Core'];
    const folder = ANYTHING.replace(':', '').replace('$(h)', '');
    xbin(['fixup', program(join(home, 'p'), { flags }), '--out', join(home, 'out'), `--lib-dir=${folder}/lib`]);
    const query = ['--qtconf', join(home, 'out/bin/qt.conf'), '--query', 'QT_INSTALL_PLUGINS'];
    const answer = run('/usr/lib/qt6/bin/qtpaths', query, { env: { LC_ALL: 'C.UTF-8' } });
    expect(answer).toBe(`${home}/out/${folder}/plugins\n`);
  });

  test("takes its paths from CMake's fixup_bundle, and hands them back from get_prerequisites", () => {
    const home = newFolder(scratch(), `${AWKWARD} @CMAKE_VERSION@ "f" \${g} $(h) | i\nk`);
    const needs = [sharedLibrary(join(home, 'deps/liba.so'), { soname: 'liba.so' })];
    program(join(home, 'stage/bin/p'), { needs });
    const script = `list(PREPEND CMAKE_MODULE_PATH "$ENV{MODULES}")
      include(BundleUtilities)
      set(home "$ENV{FOLDER}")
      get_prerequisites("\${home}/stage/bin/p" needs 1 1 "" "\${home}/deps")
      gp_resolve_item("\${home}/stage/bin/p" "\${needs}" "" "\${home}/deps" found)
      get_bundle_keys("\${home}/stage/bin/p" "" "\${home}/deps" keys)
      file(WRITE "\${home}/found" "\${found};\${liba_so_RESOLVED_ITEM}")
      fixup_bundle("\${home}/stage/bin/p" "" "\${home}/deps")`;
    const env = { MODULES: xbin(['path', 'compat']).trim(), FOLDER: home };
    run('cmake', ['-P', join(writeFiles(scratch(), { 'fix.cmake': script }), 'fix.cmake')], { env });
    expect(readFileSync(join(home, 'found'), 'utf8').split(';')).toEqual([needs[0], needs[0]]);
    expect(run(join(home, 'stage/bin/p'))).toBe('1\n');
    expect(readdirSync(join(home, '..'))).toHaveLength(1);
  });
});

test('Graphviz shows the names of `deps --format dot` as they are', () => {
  const home = scratch();
  const name = `${ANYTHING} \\N \\`;
  renameSync(program(join(home, 'p')), join(home, name));
  const input = xbin(['deps', join(home, name), '--format=dot']);
  const [node] = JSON.parse(run('dot', ['-Tjson'], { input })).objects;
  expect(node._ldraw_.flatMap(({ text }) => text ?? []).join('\n')).toBe(name);
});
