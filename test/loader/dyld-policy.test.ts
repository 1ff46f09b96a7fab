import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { fixup, verify } from '../../src/index.js';
import { dylib, executable, UNIVERSAL } from '../support/apple.js';
import { scratch } from '../support/files.js';
import { run } from '../support/run.js';
import { llvm } from '../support/tools.js';

const [LC_ID_DYLIB, LC_LOAD_DYLIB, LC_UUID, LC_BUILD_VERSION, LC_MAIN] = [0xd, 0xc, 0x1b, 0x32, 0x80000028];
const IGNORED = 0x7f;
const made = {};

// Intel code needs no signature, so the edit is all that is wrong with it.
beforeAll(() => {
  const source = 'int puts(const char *); int data = 1; int (*const call)() = puts; int main(void) { return data; }';
  const options = { archs: ['x86_64'], source, id: '@rpath/l', flags: ['-data_const'] };
  made.program = readFileSync(executable(join(scratch(), 'p'), options));
  made.library = readFileSync(dylib(join(scratch(), 'l'), options));
});

/** Where a load command starts, by its number or its segment's name. */
function find(bytes, wanted) {
  for (let at = 32; ; at += bytes.readUInt32LE(at + 4))
    if (bytes.readUInt32LE(at) === wanted || bytes.toString('latin1', at + 8, at + 24).split('\0')[0] === wanted)
      return at;
}

const set = (command, field, value) => (bytes) => bytes.writeUInt32LE(value, find(bytes, command) + field);

async function causes(kind, [major, minor], edit) {
  const bytes = Buffer.from(made[kind]);
  set(LC_BUILD_VERSION, 16, (major << 16) | (minor << 8))(bytes);
  edit(bytes);
  const path = join(scratch(), kind);
  writeFileSync(path, bytes);
  return (await verify(path)).faults.filter(({ kind }) => kind === 'format').map(({ cause }) => cause);
}

test.each([
  ['program', 'no LC_UUID', [15, 5], [26, 0], set(LC_UUID, 0, IGNORED)],
  ['library', 'no LC_UUID', [11, 3], [12, 0], set(LC_UUID, 0, IGNORED)],
  ['library', 'link libSystem', [15, 2], [15, 4], set(LC_LOAD_DYLIB, 0, IGNORED)],
  ['program', 'SG_READ_ONLY', [15, 5], [26, 0], set('__DATA_CONST', 68, 0)],
  ['library', '__TEXT has the wrong permissions', [10, 14], [10, 15], set('__TEXT', 60, 7)],
  ['program', '__LINKEDIT has the wrong permissions', [15, 0], [26, 0], set('__LINKEDIT', 60, 3)],
  ['program', 'two segments named __DATA', [15, 0], [26, 0], set('__DATA_CONST', 14, 0)],
  ['library', 'outside its segment', [10, 15], [11, 0], set('__DATA', 72 + 40, 0x100000)],
])('a %s is refused for "%s" only from a certain SDK on', async (kind, cause, older, newer, edit) => {
  expect(await causes(kind, older, edit)).toEqual([]);
  expect(await causes(kind, newer, edit)).toEqual([expect.stringContaining(cause)]);
});

test.each([
  ['program', 'entry point', set(LC_MAIN, 0, IGNORED)],
  ['library', 'install name', set(LC_ID_DYLIB, 0, IGNORED)],
  ['library', 'unknown load command 0x8000007f', set(LC_UUID, 0, 0x80000000 + IGNORED)],
  ['library', 'wrong size', set(LC_BUILD_VERSION, 20, 9)],
  ['library', 'overlap', set('__DATA_CONST', 32, 0x100000)],
  ['library', 'larger in the file', set('__DATA', 32, 8)],
  ['library', 'out of order', set('__TEXT', 28, 1)],
])('a %s is refused for "%s"', async (kind, cause, edit) => {
  expect(await causes(kind, [26, 0], () => {})).toEqual([]);
  expect(await causes(kind, [11, 0], edit)).toContainEqual(expect.stringContaining(cause));
});

test('slices that do not start on a page are reported, and fixup moves them', async () => {
  const path = executable(join(scratch(), 'p'), { archs: UNIVERSAL });
  run(llvm('llvm-lipo'), [path, '-create', '-segalign', 'x86_64', '100', '-segalign', 'arm64', '100', '-output', path]);
  expect((await verify(path)).faults).toMatchObject([{ kind: 'format', cause: expect.stringContaining('on a page') }]);
  await fixup(path);
  expect(run(llvm('llvm-objdump'), ['--macho', '--universal-headers', path]).match(/align 2\^\d+/g)).toEqual([
    'align 2^12',
    'align 2^14',
  ]);
});
