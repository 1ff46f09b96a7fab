import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { scratch, writeFiles } from '../../support/files.js';
import { run } from '../../support/run.js';
import { buildWithCmake, generateWith } from '../support.js';
import { msvcSdk } from '../sysroots.js';

let folder = '';
beforeAll(() => {
  folder = generateWith('windows-x86_64-msvc', ['--sysroot', msvcSdk('xwin')]);
});

const table = (id, text) => `STRINGTABLE\r\nBEGIN\r\n${id} "${text}"\r\nEND\r\n`;
const page = (number) => `#pragma code_page(${number})\r\n`;

test.each([
  ['code page 1252', Buffer.from(table(1, '© é'), 'latin1'), [], ['© é']],
  ['UTF-8 by its pragma', Buffer.from(page(65001) + table(1, '© я')), [], ['© я']],
  ['UTF-8 by a flag', Buffer.from(table(1, '© я')), ['/c65001'], ['© я']],
  ['UTF-16', Buffer.from(`\ufeff${table(1, '© я')}`, 'utf16le'), [], ['© я']],
  [
    'two code pages',
    Buffer.from(page(1251) + table(1, 'a\xff') + page(1252) + table(2, 'b\xff'), 'latin1'),
    [],
    ['aя', 'bÿ'],
  ],
])('rc reads %s', (_, bytes, flags, texts) => {
  const cwd = scratch();
  writeFileSync(join(cwd, 'a b.rc'), bytes);
  run(join(folder, 'bin/x86_64-pc-windows-msvc-rc'), [...flags, '/fo', 'a.res', 'a b.rc'], { cwd });
  const compiled = readFileSync(join(cwd, 'a.res'));
  for (const text of texts)
    expect(compiled.includes(Buffer.from(String.fromCharCode(text.length) + text, 'utf16le'))).toBe(true);
});

test("a manifest among a CMake target's sources is embedded", () => {
  const source = writeFiles(scratch(), {
    'main.c': 'int main(void) { return 0; }\n',
    'p.manifest':
      '<assembly xmlns="urn:schemas-microsoft-com:asm.v1" manifestVersion="1.0"><description>marker</description></assembly>\n',
    'CMakeLists.txt': 'cmake_minimum_required(VERSION 3.21)\nproject(p C)\nadd_executable(p main.c p.manifest)\n',
  });
  expect(readFileSync(join(buildWithCmake(source, folder), 'p.exe'), 'latin1')).toContain('<description>marker');
});
