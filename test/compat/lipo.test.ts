import { copyFileSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { root } from '../../scripts/paths.mjs';
import { architectures, dylib } from '../support/apple.js';
import { scratch, snapshot, writeFiles } from '../support/files.js';
import { POSTGRES } from '../support/real-apps.js';
import { attempt, attemptXbin, run, xbin } from '../support/run.js';
import { llvm } from '../support/tools.js';

const cwd = writeFiles(scratch(), { 'a.c': 'int a(void) { return 1; }\n', 'empty.a': '!<arch>\n' });
const bytes = (name) => readFileSync(join(cwd, name));
const lipo = (...args) => xbin(['lipo', ...args], { cwd });
dylib(join(cwd, 'arm'), { archs: ['arm64'] });
dylib(join(cwd, 'arm2'), { archs: ['arm64'] });
dylib(join(cwd, 'intel'), { archs: ['x86_64'] });
run(llvm('llvm-lipo'), ['-create', 'arm', 'intel', '-output', 'fat'], { cwd });
for (const arch of ['arm64', 'arm64e', 'x86_64']) {
  run(llvm('clang'), [`--target=${arch}-apple-macos11`, '-c', 'a.c', '-o', `${arch}.o`], { cwd });
  run(llvm('llvm-ar'), ['rcs', '--format=darwin', `${arch}.a`, `${arch}.o`], { cwd });
}

test.each([
  '-archs arm',
  '-info arm fat intel',
  'fat -verify_arch arm64 x86_64',
  'fat -verify_arch arm64 i386',
  'arm -verify_arch aarch64',
  '-archs a.c',
  '-archs absent',
  '-archs arm fat',
  '-archs -info fat',
  'fat',
])('%s prints and exits as llvm-lipo does', (line) => {
  const { status, stdout } = attempt(llvm('llvm-lipo'), line.split(' '), { cwd });
  // Unlike Apple's, it ends these lines with a space, and prints its help on stdout.
  const expected = status === 0 ? stdout.replace(/^(?!Architectures)(.*) $/gm, '$1') : '';
  expect(attemptXbin(['lipo', ...line.split(' ')], { cwd })).toMatchObject({ status, stdout: expected });
});

test.each([
  '-create arm intel -segalign x86_64 1000',
  '-create -arch x86_64 intel -arch arm64 arm -segalign x86_64 8000 -fat64',
  '-create arm',
  '-create fat',
  '-create x86_64.a arm64.a',
  'fat -thin arm64',
  'fat -replace arm64 arm2',
])('%s writes the bytes that llvm-lipo writes', (line) => {
  run(llvm('llvm-lipo'), [...line.split(' '), '-output', 'theirs'], { cwd });
  lipo(...line.split(' '), '-output', 'ours');
  expect(bytes('ours').equals(bytes('theirs'))).toBe(true);
});

test.each(['bin/initdb', 'lib/libzstd.1.5.7.dylib'])("Apple's %s is split and made again to the byte", (name) => {
  const source = join(POSTGRES, name);
  lipo(source, '-extract', 'arm64', '-o', 'one');
  lipo(source, '-remove', 'arm64', '-o', 'other');
  expect(lipo('-info', 'one')).toBe('Architectures in the fat file: one are: arm64 \n');
  lipo('-create', 'one', 'other', '-o', 'one');
  expect(bytes('one').equals(readFileSync(source))).toBe(true);
  expect(statSync(join(cwd, 'one')).mode).toBe(statSync(source).mode);
});

test('-detailed_info has the numbers that llvm-objdump reads', () => {
  const read = run(llvm('llvm-objdump'), ['--macho', '--universal-headers', 'fat'], { cwd });
  const expected = read.replace('Fat headers', 'Fat header in: fat').replace('FAT_MAGIC', '0xcafebabe');
  const thin = 'input file arm is not a fat file\nNon-fat file: arm is architecture: arm64\n';
  expect(lipo('-detailed_info', 'fat', 'arm')).toBe(expected + thin);
});

test('static libraries, an empty one too, and families', () => {
  expect(lipo('-archs', 'arm64.a')).toBe('arm64\n');
  lipo('-create', 'arm64.a', 'arm64e.a', '-arch', 'x86_64', 'empty.a', '-o', 'three.a');
  expect(lipo('-archs', 'three.a')).toBe('x86_64 arm64 arm64e\n');
  lipo('three.a', '-extract_family', 'arm64', '-o', 'family.a');
  expect(architectures(join(cwd, 'family.a'))).toEqual(['arm64', 'arm64e']);
  lipo('fat', '-extract_family', 'arm64', '-o', 'family');
  expect(bytes('family').equals(bytes('arm'))).toBe(true);
});

test.each([
  ['-create arm arm2 -o kept', 'arm and arm2 have the same architectures (arm64)'],
  ['-create -arch x86_64 arm -o kept', 'arm: it is for arm64, not x86_64'],
  ['-create arm -segalign arm64 3 -o kept', 'power of two'],
  ['-create arm -segalign i386 4 -o kept', 'does not contain that architecture'],
  ['-create arm -o absent/file', 'absent/file: no such file or folder'],
  ['-create arm -o .', 'this is a folder'],
  ['-create arm', 'needs -output'],
  ['arm -thin arm64 -o kept', 'needs a fat file'],
  ['fat -remove arm64 -remove x86_64 -o kept', 'would leave no architecture'],
  ['fat -replace arm64 fat -o kept', 'it is a fat file'],
  ['fat -hideARM64', '-hideARM64 is unknown'],
])('%s is refused, and writes nothing', (line, message) => {
  copyFileSync(join(cwd, 'a.c'), join(cwd, 'kept'));
  const before = snapshot(cwd);
  const result = attemptXbin(['lipo', ...line.split(' ')], { cwd });
  expect(result).toMatchObject({ status: 1, stderr: expect.stringContaining(message) });
  expect(snapshot(cwd)).toEqual(before);
});

test('the queries load no library and no signing code, so that they start fast', () => {
  for (const name of ['lipo', 'otool'])
    expect(readFileSync(join(root, `dist/commands/${name}.cjs`), 'utf8')).not.toMatch(
      /node:crypto|node_modules|src\/signing/,
    );
});
