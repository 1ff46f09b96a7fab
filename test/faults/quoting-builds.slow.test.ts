import { cpSync, existsSync, readFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { cmake4 } from '../integrations/cmake/support.js';
import { plistAt, png } from '../package/support.js';
import { architectures, dylib, macosSdk, UNIVERSAL } from '../support/apple.js';
import { expectSoundBundle } from '../support/apple-checks.js';
import { scratch, writeFiles } from '../support/files.js';
import { attempt, run, xbin } from '../support/run.js';
import {
  ANYTHING,
  AWKWARD,
  expectOnly,
  installXbin,
  launcherIn,
  NATIVE,
  newFolder,
  ONE_LINE,
  without,
} from './awkward.js';

const MAIN = 'int main(void) { return 0; }\n';
const USES_DEP = '#include <dep.h>\nint main(void) { return dep(); }\n';
const HEAD = 'cmake_minimum_required(VERSION 3.21)\nproject(Test C)\ninclude(UniversalBundle)\n';
const forMake = (text) => text.replaceAll('$', '$$$$');

/** xbin itself, the SDK, a library, a launcher and the toolchain, all in one awkward folder. */
const kit = join(scratch(), AWKWARD);
const tools = join(kit, 'tools');
beforeAll(() => {
  cpSync(macosSdk(), join(kit, 'MacOSX.sdk'), { recursive: true });
  writeFiles(kit, { 'deps/include/dep.h': 'int dep(void);\n' });
  const source = 'int dep(void) { return 0; }';
  // llvm-lipo cannot write below a folder with a %.
  const library = dylib(join(scratch(), 'libdep.dylib'), { id: '@rpath/libdep.dylib', archs: UNIVERSAL, source });
  cpSync(library, join(kit, 'deps/lib/libdep.dylib'));
  const flags = ['--compiler=clang', '--sysroot=MacOSX.sdk', '--deps=deps', `--launcher=${launcherIn(kit)} word`];
  const args = [installXbin(join(kit, 'xbin')), 'toolchain', 'macos-universal', ...flags, '--out=tools'];
  run(process.execPath, args, { cwd: kit });
});

function expectBundled(bundle, program, library) {
  for (const file of [program, library]) expect(architectures(join(bundle, file)).sort()).toEqual(['arm64', 'x86_64']);
  expectSoundBundle(bundle);
  expectOnly(join(kit, '..'), [AWKWARD]);
}

const filesOf = (archive) => run('tar', ['-tz', '--quoting-style=literal'], { input: readFileSync(archive) });

describe('CMake', () => {
  test.each([
    // Without xbin too, CMake cannot have a custom target in a folder with these, nor an rpath with a comma.
    ['3', () => 'cmake', without(AWKWARD, '#<>,')],
    ['4', cmake4, without(AWKWARD, '<>,')],
  ])('%s keeps folders, options and keywords', (_version, program, name) => {
    const [cmake, root] = [program(), scratch()];
    const home = writeFiles(join(root, name), {
      'main.c': USES_DEP,
      'a;b[.png': png(128),
      'CMakeLists.txt': `${HEAD}
        file(WRITE "\${CMAKE_BINARY_DIR}/text" "\${TEXT}")
        find_library(DEP dep REQUIRED)
        add_executable(p MACOSX_BUNDLE main.c)
        target_link_libraries(p "\${DEP}")
        xbin_bundle(p DESTINATION "it's $a; #é" VERSION "$ENV{LINE}" ICON "a;b[.png" EXCLUDE "[[]")
        xbin_package("$ENV{PACKAGE}" PATH "it's $a; #é/p.app")`,
    });
    const env = { LINE: ONE_LINE, PACKAGE: `-${ANYTHING}.tar.gz` };
    const options = { cwd: home, env };
    run(cmake, ['-Bbuild', '-GNinja', '--toolchain', join(tools, 'toolchain.cmake'), `-DTEXT=${ONE_LINE}`], options);
    for (const slice of ['build', 'build/xbin/slices/x86_64'])
      expect(readFileSync(join(home, slice, 'text'), 'utf8')).toBe(ONE_LINE);
    run(cmake, ['--build', 'build', '--target', 'xbin_package'], options);
    expect(filesOf(join(home, 'build', env.PACKAGE))).toContain('p.app/Contents/Frameworks/libdep.dylib');

    const prefix = `/${without(ANYTHING, '\\')}' `;
    const install = [`-DCMAKE_INSTALL_PREFIX='${prefix}'`, '-P', 'build/cmake_install.cmake'];
    run(cmake, install, { cwd: home, env: { DESTDIR: join(root, ANYTHING) } });
    const app = join(root, ANYTHING, prefix, "it's $a; #é/p.app");
    expectBundled(app, 'Contents/MacOS/p', 'Contents/Frameworks/libdep.dylib');
    const info = { CFBundleShortVersionString: ONE_LINE, CFBundleIconFile: 'a;b[.icns' };
    expect(plistAt(join(app, 'Contents/Info.plist'))).toMatchObject(info);
    expectOnly(root, [name, ANYTHING]);
  });

  describe('refuses', () => {
    const modules = `-DCMAKE_MODULE_PATH=${xbin(['path', 'cmake']).trim()}`;
    const cwd = writeFiles(scratch(), { 'main.c': MAIN });
    function configure(lines, build = 'build', flag = modules) {
      writeFiles(cwd, { 'CMakeLists.txt': `${HEAD}add_executable(p main.c)\n${lines}\n` });
      const { status, stderr } = attempt('cmake', ['-B', build, '-GNinja', flag], { cwd });
      return { status, stderr: stderr.replace(/\s+/g, ' ') };
    }
    const refusal = (message) => ({ status: 1, stderr: expect.stringContaining(message) });
    const contains = (piece) => `CMake cannot use a name that contains '${piece}'. Choose another.`;

    test.each([
      ['DESTINATION [[${a}]]', `DESTINATION \${a}: ${contains('${')}`],
      ['DESTINATION [[a"b]]', contains('"')],
      ['DESTINATION [[a\\b]]', contains('\\')],
      ['COMPONENT "a;b"', contains(';')],
      ['VERSION "a\\rb"', 'has a line break in it'],
      ['PLUGINS [[a") #]]', '$<TARGET_FILE:a") #>'],
    ])('xbin_bundle(p %s)', (keywords, message) => {
      expect(configure(`xbin_bundle(p ${keywords})`)).toEqual(refusal(message));
    });

    test.each([';', '"', '[', '${', '#'])('a build folder with %j', (piece) => {
      const build = join(scratch(), `a${piece}b`);
      const toolchain = `-DCMAKE_TOOLCHAIN_FILE=${join(tools, 'toolchain.cmake')}`;
      expect(configure('xbin_bundle(p)', build, toolchain)).toEqual(refusal(`${build}: ${contains(piece)}`));
      expectOnly(join(build, '..'), [`a${piece}b`]);
    });

    test('a prefix with a backslash', () => {
      configure('xbin_bundle(p)');
      const home = scratch();
      const { stderr } = attempt('cmake', ['--install', 'build', '--prefix', join(home, 'a\\b')], { cwd });
      expect(stderr).toContain(`${home}/a\\b: CMake cannot use a path that contains "\\\\"`);
      expectOnly(home, []);
    });
  });
});

describe('Meson', () => {
  test('keeps folders, options and the names of installed files', () => {
    const root = scratch();
    // Without xbin too, Meson cannot have an rpath with a comma.
    const name = without(AWKWARD, ',');
    const home = writeFiles(join(root, name), {
      'main.c': USES_DEP,
      // In Meson's log, the second line of this name looks like a file of the build folder.
      'data/a\nbuild.ninja': '',
      'meson_options.txt': "option('text', type: 'string')",
      'meson.build': `project('test', 'c')
        executable('p', 'main.c', link_args: '-ldep', install: true, install_dir: 'P.app/Contents/MacOS')
        install_subdir('data', install_dir: 'share')
        meson.add_install_script(find_program('xbin'), 'meson-install', 'P.app', '--name', get_option('text'))`,
    });
    const prefix = `/${without(ANYTHING, '\\')}`;
    const flags = ['--cross-file', join(tools, 'meson.ini'), '--prefix', prefix, `-Dtext=-${ANYTHING}`];
    run('meson', ['setup', 'build', ...flags], { cwd: home });
    run('meson', ['install', '-C', 'build', '--destdir', join(root, ANYTHING)], { cwd: home });

    const app = join(root, ANYTHING, prefix, 'P.app');
    expectBundled(app, 'Contents/MacOS/p', 'Contents/Frameworks/libdep.dylib');
    expect(plistAt(join(app, 'Contents/Info.plist')).CFBundleName).toBe(`-${ANYTHING}`);
    const sibling = JSON.parse(
      run('meson', ['introspect', '--buildoptions', 'build/xbin/slices/x86_64'], { cwd: home }),
    );
    expect(sibling.find((option) => option.name === 'text').value).toBe(`-${ANYTHING}`);
    expectOnly(join(app, '../share/data'), ['a\nbuild.ninja']);
    expect(existsSync(join(home, 'build/build.ninja'))).toBe(true);
    expectOnly(root, [name, ANYTHING]);
  });

  test('refuses an xbin that it cannot put on PATH', () => {
    const home = join(scratch(), 'a:b');
    const cwd = writeFiles(scratch(), {
      'meson.build': `project('test')\nmeson.add_install_script('node', '${installXbin(home)}', 'meson-install')`,
    });
    run('meson', ['setup', 'build', '--prefix', join(cwd, 'out')], { cwd });
    const { status, stdout, stderr } = attempt('meson', ['install', '-C', 'build'], { cwd });
    const message = `${home}: a list such as PATH cannot use a path that contains ":"`;
    expect([status, stdout + stderr]).toEqual([1, expect.stringContaining(message)]);
  });
});

describe('Make', () => {
  /** What the name of a program or a library can hold, and what that of a file can. */
  const NAME = '\'"`é&@{{<!';
  const FILE = `-${NAME}(a,[b]`;
  const project = (rules) => ({
    [`${FILE}.c`]: 'int own(void);\nint dep(void);\nint main(void) { return own() + dep(); }\n',
    'own.c': 'int own(void) { return 0; }\n',
    [`${FILE}.txt`]: '',
    Makefile: `include xbin.mk\n${rules}
      p$(NAME)_RESOURCES = $(FILE).txt
      $(call xbin_shared_library,$(NAME),own.c)
      $(call xbin_program,p$(NAME),$(FILE).c,$(NAME) $(USES))
      $(call xbin_bundle,p$(NAME))
      $(call xbin_package,$(PACKAGE),p$(NAME))\n`,
  });

  test('keeps folders, names and files in a universal build', () => {
    const root = scratch();
    const cwd = writeFiles(join(root, ANYTHING), project('LDLIBS = -ldep\np$(NAME)_APP = $(APP)'));
    const PACKAGE = `${without(ONE_LINE, ' ')}.tar.gz`;
    const XBIN_BUILD = `b${NAME}(c`;
    const values = { NAME, FILE, PACKAGE, XBIN_BUILD, APP: ONE_LINE, DESTDIR: `-${ONE_LINE}`, PREFIX: `/${ONE_LINE}` };
    const args = ['-I', tools, ...Object.entries(values).map(([name, value]) => `${name}=${forMake(value)}`)];
    run('make', [...args, '-j2', 'install', 'package'], { cwd });
    expect(attempt('make', [...args, '-q'], { cwd }).status).toBe(0);

    const app = join(cwd, values.DESTDIR, values.PREFIX, `${ONE_LINE}.app`);
    expectBundled(app, `Contents/MacOS/p${NAME}`, `Contents/Frameworks/lib${NAME}.dylib`);
    expectOnly(join(app, 'Contents/Resources'), [`${FILE}.txt`.normalize('NFD'), 'share']);
    expect(filesOf(join(cwd, XBIN_BUILD, PACKAGE))).toContain('.app/Contents/Frameworks/libdep.dylib');
    expect(readFileSync(join(kit, 'launched'), 'utf8')).toBe('word\n');
    expectOnly(cwd, [...Object.keys(project('')), XBIN_BUILD, values.DESTDIR]);
    expectOnly(root, [ANYTHING]);
  });

  test('keeps them in a native build, whose third party cannot be built in place', () => {
    const root = scratch();
    const rules = 'USES = t$(NAME)\n$(USES)_LDLIBS = -ldep\n$(call xbin_third_party,$(USES),$(FILE)-1)';
    const cwd = writeFiles(join(root, "it's(here)"), {
      ...project(rules),
      [`${FILE}-1/dep.c`]: 'int dep(void) { return 0; }\n',
      [`${FILE}-1/Makefile`]:
        'libdep.so:\n\t$(CC) -shared -fPIC dep.c -o $@\ninstall:\n\tinstall -Dt $(DESTDIR)$(PREFIX)/lib libdep.so\n',
    });
    const args = [
      '-I',
      join(kit, 'xbin/make'),
      `NAME=${without(NAME, '"')}`,
      `FILE=${FILE}`,
      'PACKAGE=p',
      'PREFIX=../dist',
    ];
    run('make', [...args, 'install'], { cwd, env: { XDG_CACHE_HOME: scratch('cache') } });
    renameSync(cwd, join(root, 'gone'));
    run(join(root, `dist/bin/p${without(NAME, '"')}`));
    expectOnly(root, ['gone', 'dist']);
  });
});

describe('xbin build', () => {
  const INSTALL = 'install:\n\tinstall -Dt $(DESTDIR)$(PREFIX)/share text\n';
  const CMAKE = `cmake_minimum_required(VERSION 3.21)\nproject(Test NONE)
    file(WRITE "\${CMAKE_BINARY_DIR}/text" "\${TEXT}")
    install(FILES "\${CMAKE_BINARY_DIR}/text" DESTINATION share)`;
  const MESON = `project('test')
    values = configuration_data({'TEXT': get_option('text')})
    configure_file(input: 'text.in', output: 'text', configuration: values, install_dir: 'share')`;
  const CONFIGURE = 'for last do :; done; printf %s "$last" >text; { echo "PREFIX=${1#*=}"; cat rules; } >Makefile';

  test.each([
    ['cmake', { 'CMakeLists.txt': CMAKE }, `-DTEXT=${ONE_LINE}`, ONE_LINE, AWKWARD],
    [
      'meson',
      { 'meson.build': MESON, 'meson_options.txt': "option('text', type: 'string')", 'text.in': '@TEXT@' },
      `-Dtext=${ANYTHING}`,
      ANYTHING,
      AWKWARD,
    ],
    ['autotools', { configure: CONFIGURE, rules: `all:\n${INSTALL}` }, `--out=${ANYTHING}`, `--out=${ANYTHING}`, 'é@+'],
    ['make', { Makefile: `text:\n\tprintf %s "$$TEXT" >$@\n${INSTALL}` }, `TEXT=${forMake(ANYTHING)}`, ANYTHING, 'é@+'],
  ])('keeps its folders, and the arguments for %s', (system, files, argument, expected, buildDir) => {
    const cwd = scratch();
    const [source, out] = [`-${ANYTHING}`, `-out ${ANYTHING}`];
    writeFiles(newFolder(cwd, source), files);
    const flags = ['--target', ...NATIVE, '--system', system, `--out=${out}`, `--build-dir=${buildDir}`];
    xbin(['build', `./${source}`, ...flags, '--', argument], { cwd });
    expect(readFileSync(join(cwd, out, 'share/text'), 'utf8')).toBe(expected);
    expectOnly(cwd, [source, out, buildDir]);
  });
});
