// What a copy of the package offers to programs and build files, in the shape of the stored lists beside this file.
import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { executable } from '../support/apple.js';
import { program, sharedLibrary } from '../support/elf.js';
import { scratch, writeFiles } from '../support/files.js';
import { attempt } from '../support/run.js';

const sorted = (names) => [...new Set(names)].sort();
const launch = (home, args, cwd) => attempt(process.execPath, [join(home, 'dist/xbin.cjs'), ...args], { cwd }).stdout;

/** Every command with its flags, the hidden ones too: build folders call those. */
export function commands(home) {
  const names = readdirSync(join(home, 'dist/commands')).map((file) => file.replace('.cjs', ''));
  const flagsOf = (name) => sorted(launch(home, [name, '--help']).match(/(?<![\w-])--?[a-z][\w-]*/gi));
  return Object.fromEntries(names.map((name) => [name, flagsOf(name)]));
}

export const apiNames = (home) => sorted(Object.keys(createRequire(import.meta.url)(join(home, 'dist/lib/index.cjs'))));

/** The words of the files in some folders of the package, without their comments. */
export function wordsIn(home, ...folders) {
  const files = folders.flatMap((folder) =>
    readdirSync(join(home, folder), { recursive: true })
      .filter((name) => /\.(cmake|mk)$/.test(name))
      .map((name) => join(home, folder, name)),
  );
  return sorted(
    files.flatMap((file) =>
      readFileSync(file, 'utf8')
        .replace(/^\s*#.*/gm, '')
        .match(/\w+/g),
    ),
  );
}

function fieldsOf(value, path = '') {
  if (Array.isArray(value)) return value.flatMap((item) => fieldsOf(item, path));
  if (typeof value !== 'object' || value === null) return [];
  return Object.entries(value).flatMap(([key, inner]) => [path + key, ...fieldsOf(inner, `${path}${key}.`)]);
}

/** The fields that each command's `--json` has for one small input. */
export function jsonFields(home) {
  const cwd = writeFiles(scratch('release'), {
    'project/Makefile': 'all:\ninstall:\n\tinstall -D Makefile $(DESTDIR)$(PREFIX)/share/rules\n',
  });
  const library = sharedLibrary(join(cwd, 'libs/libone.so'));
  program(join(cwd, 'elf/tool'), { needs: [library], rpath: join(cwd, 'libs') });
  executable(join(cwd, 'intel'), { archs: ['x86_64'] });
  executable(join(cwd, 'arm'));
  const calls = {
    deps: 'deps elf/tool',
    'verify with faults': 'verify elf/tool',
    'an error': 'fixup absent',
    fixup: 'fixup elf/tool --out bundle',
    verify: 'verify bundle',
    package: 'package bundle --out bundle.zip',
    merge: 'merge intel arm --out both',
    thin: 'thin both --arch arm64 --out thin',
    sign: 'sign both',
    app: 'app both --out Both.app',
    inspect: 'inspect Both.app',
    targets: 'targets',
    toolchain: 'toolchain linux-aarch64 --compiler gcc',
    doctor: 'doctor',
    build: 'build project --target linux-aarch64 --compiler gcc --out built --build-dir work',
  };
  const fields = (call) => sorted(fieldsOf(JSON.parse(launch(home, [...call.split(' '), '--json'], cwd))));
  return Object.fromEntries(Object.entries(calls).map(([name, call]) => [name, fields(call)]));
}
