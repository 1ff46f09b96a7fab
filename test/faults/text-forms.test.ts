import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { merge } from '../../src/index.js';
import { executable, macosSdk, plistOf } from '../support/apple.js';
import { scratch, writeFiles } from '../support/files.js';
import { run, xbin } from '../support/run.js';

const latin1 = (text) => Buffer.from(text, 'latin1');
const utf16 = (text) => Buffer.from(`\uFEFF${text}`, 'utf16le');

describe('a conflict shows what differs', () => {
  const long = (word) => `${'a'.repeat(5000)}${word}${'z'.repeat(5000)}\n`;
  test.each([
    ['in UTF-16', utf16('é 1\n'), utf16('é 2\n'), /-é 1\n +\+é 2\n/],
    ['in a code page', latin1('café\n'), latin1('cafè\n'), /-caf\\xe9\n +\+caf\\xe8\n/],
    ['in a byte-order mark', '\uFEFFa\n', 'a\n', /5 bytes\n.*2 bytes\n.*same text.*byte-order mark/],
    ['in line ends', 'a\r\n', 'a\n', /-a\\r\n +\+a\n/],
    ['in control characters', '\x1b[31ma\n', '\x1b[32ma\n', /-\\x1b\[31ma\n +\+\\x1b\[32ma\n/],
    ['far into a long line', long('1'), long('2'), /-\.\.\.a{100}1z{99}\.\.\.\n +\+\.\.\.a{100}2z{99}\.\.\.\n/],
  ])('%s', async (_, left, right, shown) => {
    const inputs = [left, right].map((content) => writeFiles(scratch(), { 'a.txt': content }));
    await expect(merge(inputs, join(scratch(), 'out'))).rejects.toThrow(shown);
  });
});

test("a sysroot's .pc files lead into it, however they write a path", () => {
  const forms = {
    singleQuotes: ["prefix='/usr'", '-I${prefix}/z'],
    doubleQuotes: ['prefix = "/usr"', '-I${prefix}/z'],
    emptyPrefix: ['prefix=', '-I${prefix}/usr/z'],
    quotedVariable: ['prefix=/usr', '-I"${prefix}/z"'],
    quotedPath: ['', '-I"/usr/z"'],
    quotedFlag: ['', '"-I/usr/z"'],
    continued: ['', '\\\r\n -I/usr/z'],
  };
  const sysroot = writeFiles(join(scratch(), 'my sdk'), { 'usr/include/stdio.h': '' });
  cpSync(join(macosSdk(), 'usr/lib/libSystem.tbd'), join(sysroot, 'usr/lib/libSystem.tbd'));
  for (const [name, [variable, flags]] of Object.entries(forms)) {
    const text = `${variable}\r\nName: z\r\nDescription: café\r\nVersion: 1\r\nCflags: ${flags}\r\n`;
    writeFiles(sysroot, { [`usr/lib/pkgconfig/${name}.pc`]: latin1(text) });
  }
  const out = scratch();
  xbin(['toolchain', 'macos-arm64', '--compiler=clang', '--sysroot', sysroot, '--out', out]);
  for (const name of Object.keys(forms)) {
    const flags = run(join(out, 'bin/aarch64-apple-darwin-pkg-config'), ['--cflags', name]);
    expect(flags.trim(), name).toBe(`-I${sysroot.replace(' ', '\\ ')}/usr/z`);
  }
});

test('an Info.plist keeps every digit of its integers, as XML and as binary', () => {
  const numbers = ['9007199254740993', '18446744073709551615', '-9223372036854775807'];
  const list = `<key>Big</key><array>${numbers.map((number) => `<integer>${number}</integer>`).join('')}</array>`;
  const cwd = writeFiles(scratch(), { xml: plistOf({}).replace('<dict>', `<dict>${list}`) });
  run('plistutil', ['-i', 'xml', '-o', 'binary', '-f', 'bin'], { cwd });
  executable(join(cwd, 'tool'));
  for (const form of ['xml', 'binary']) {
    xbin(['app', 'tool', '--info-plist', form, '--out', `${form}.app`], { cwd });
    const written = readFileSync(join(cwd, `${form}.app/Contents/Info.plist`), 'utf8');
    expect(written.match(/(?<=<integer>)[^<]*/g)).toEqual(numbers);
  }
});
