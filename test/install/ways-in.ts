// One small project, and each way to get a bundle of it.
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { writeFiles } from '../support/files.js';
import { attempt, XBIN, xbin } from '../support/run.js';

const KEYWORDS = {
  '--data': 'DATA',
  '--plugin': 'PLUGINS',
  '--env': 'ENV',
  '--notices': 'NOTICES',
  '--strip': 'STRIP',
};

/** Runs a program that must succeed. Returns the reasons that xbin gave for work. */
export function explained(program, args, options) {
  const { status, stdout, stderr } = attempt(program, args, { ...options, env: { XBIN_EXPLAIN: '1', ...options.env } });
  if (status !== 0) throw new Error(`${[program, ...args].join(' ')} exited with ${status}\n${stdout}\n${stderr}`);
  return `${stdout}\n${stderr}`.match(/(?<=xbin: explain: ).*/g) ?? [];
}

function writeIfChanged(cwd, name, text) {
  if (!existsSync(join(cwd, name)) || readFileSync(join(cwd, name), 'utf8') !== text) writeFiles(cwd, { [name]: text });
}

/** Each takes the source folder, the libraries to link, the options as flags, and the folders to build in and to fill. */
export const WAYS_IN = {
  CMake({ cwd, libraries, flags, build, out }) {
    const words = flags.map((flag) => KEYWORDS[flag] ?? flag).join(' ');
    writeIfChanged(
      cwd,
      'CMakeLists.txt',
      `cmake_minimum_required(VERSION 3.21)\nproject(p C)\ninclude(UniversalBundle)\nadd_executable(tool main.c)
      target_link_libraries(tool ${libraries.join(' ')})\nxbin_bundle(tool ${words})\n`,
    );
    const modules = `-DCMAKE_MODULE_PATH=${xbin(['path', 'cmake']).trim()}`;
    if (!existsSync(build)) explained('cmake', ['-GNinja', '-B', build, modules], { cwd });
    explained('cmake', ['--build', build], { cwd });
    return explained('cmake', ['--install', build, '--prefix', out], { cwd });
  },

  Meson({ cwd, libraries, flags, build, out }) {
    const quoted = (words) => words.map((word) => `'${word}'`).join(', ');
    writeIfChanged(
      cwd,
      'meson.build',
      `project('p', 'c')\nexecutable('tool', 'main.c', link_args: [${quoted(libraries)}], install: true)
      meson.add_install_script(find_program('${XBIN}'), 'meson-install', '--search', '${dirname(libraries[0])}', ${quoted(flags)})\n`,
    );
    if (!existsSync(build))
      explained('meson', ['setup', build, '--buildtype=plain', '--libdir=lib', `--prefix=${out}`], { cwd });
    explained('meson', ['install', '-C', build], { cwd });
    return readFileSync(join(build, 'meson-logs/install-log.txt'), 'utf8').match(/(?<=xbin: explain: ).*/g) ?? [];
  },

  Make({ cwd, libraries, flags, build, out }) {
    writeIfChanged(
      cwd,
      'Makefile',
      `include xbin.mk\ntool_LDLIBS = ${libraries.join(' ')}\ntool_FIXUP_FLAGS = ${flags.join(' ')}
$(call xbin_program,tool,main.c)\n$(call xbin_bundle,tool)\n`,
    );
    return explained('make', ['-I', xbin(['path', 'make']).trim(), 'install', `XBIN_BUILD=${build}`, `PREFIX=${out}`], {
      cwd,
    });
  },

  'xbin build'({ cwd, libraries, flags, build, out }) {
    // Its rules name no header.
    writeIfChanged(
      cwd,
      'Makefile',
      `LDLIBS = ${libraries.join(' ')}\ntool: main.o ; $(CC) -o $@ $^ $(LDLIBS)\ninstall: ; install -D tool $(DESTDIR)$(PREFIX)/bin/tool\n`,
    );
    const where = ['--build-dir', build, '--out', out, '--search', dirname(libraries[0])];
    return explained(XBIN, ['build', '--target', 'linux-x86_64', '--compiler', 'gcc', ...where, ...flags], { cwd });
  },

  fixup({ cwd, libraries, flags, out }) {
    explained('gcc', ['main.c', ...libraries, '-o', 'tool'], { cwd });
    return explained(XBIN, ['fixup', 'tool', '--out', out, '--search', dirname(libraries[0]), ...flags], { cwd });
  },
};
