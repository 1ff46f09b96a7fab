import { join } from 'node:path';
import { expect, test } from 'vitest';
import { dylib, executable, UNIVERSAL } from '../support/apple.js';
import { scratch, writeFiles } from '../support/files.js';
import { POSTGRES } from '../support/real-apps.js';
import { attemptXbin, run, xbin } from '../support/run.js';
import { llvm } from '../support/tools.js';

const cwd = writeFiles(scratch(), { 'a.c': 'int a(void) { return 1; }\n' });
const OBJECT = 'an object with a long name.o';
const inner = dylib(join(cwd, 'inner.dylib'), { archs: UNIVERSAL });
dylib(join(cwd, 'é b.dylib'), {
  archs: UNIVERSAL,
  needs: ['@rpath/a b'],
  weak: ['/weak'],
  rpaths: ['@loader_path/x y'],
  flags: ['-reexport_library', inner, '-current_version', '300.2.1'],
});
executable(join(cwd, 'old'), { archs: ['x86_64'], minOs: '10.9.5' });
run(llvm('clang'), ['--target=x86_64-apple-macos10.9', '-c', 'a.c', '-o', OBJECT], { cwd });
for (const format of ['darwin', 'gnu'])
  run(llvm('llvm-ar'), ['rcs', `--format=${format}`, `${format}.a`, OBJECT], { cwd });
const FILES = ['é b.dylib', 'old', OBJECT, 'darwin.a', 'gnu.a', 'a.c', join(POSTGRES, 'lib/libzstd.1.5.7.dylib')];
const options = { cwd, env: { TZ: 'America/New_York' } };

test.each(['-L', '-D', '-LD', '-DX', '-XL'])('%s prints what llvm-otool prints', (flag) => {
  expect(xbin(['otool', flag, ...FILES], options)).toBe(run(llvm('llvm-otool'), [flag, ...FILES], options));
});

test("-l prints llvm-otool's text for the dylib, rpath, version, UUID and signature commands", () => {
  const commands = (text) => text.match(/^Load command \d+\n(?:(?:[ c].*)\n)+/gm);
  const theirs = commands(run(llvm('llvm-otool'), ['-l', ...FILES], options)).filter((command) =>
    /cmd LC_(\w+_DYLIB|RPATH|BUILD_VERSION|VERSION_MIN\w+|UUID|CODE_SIGNATURE)\n/.test(command),
  );
  expect(theirs.length).toBeGreaterThan(15);
  expect(commands(xbin(['otool', '-l', ...FILES], options))).toEqual(theirs);
});

// llvm-otool 19 takes -arch and ignores it.
test.each([[['all']], [['arm64']], [['arm64', 'x86_64']]])('-arch %j chooses as llvm-objdump does', (archs) => {
  const flags = archs.map((arch) => `--arch=${arch}`);
  expect(xbin(['otool', ...archs.flatMap((arch) => ['-arch', arch]), '-L', 'é b.dylib'], options)).toBe(
    run(llvm('llvm-objdump'), ['--macho', '--dylibs-used', ...flags, 'é b.dylib'], options),
  );
});

test.each([
  ['-tV old', '-tV is unknown'],
  ['-Lv old', '-v is unknown'],
  ['old', 'One of -L, -D and -l'],
  ['-L absent', 'absent: no such file'],
  ['-L -arch arm64 old', 'does not contain the architecture arm64'],
])('%s is refused', (line, message) => {
  expect(attemptXbin(['otool', ...line.split(' ')], options)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining(message),
  });
});
