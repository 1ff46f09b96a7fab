import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { fixup } from '../../../src/bundle/fixup.js';
import { architectures, macosSdk, UNIVERSAL } from '../../support/apple.js';
import { expectSoundBundle } from '../../support/apple-checks.js';
import { MINGW } from '../../support/authenticode.js';
import { scratch, snapshot, writeFiles } from '../../support/files.js';
import { attemptXbin, run, xbin } from '../../support/run.js';
import { lineAt, lineOf } from '../../support/source-lines.js';
import { llvm } from '../../support/tools.js';

const SOURCES = {
  'lib.c': '\n\nint answer(void) { return 42; }\n',
  'main.c': 'int answer(void);\n\n\n\nint main(void) { return answer() - 42; }\n',
};
const KEEP = ['--strip', '--debug-symbols', 'my symbols'];

function folder() {
  const cwd = writeFiles(scratch(), SOURCES);
  for (const name of ['build', 'out']) mkdirSync(join(cwd, name));
  const at = (...parts) => join(cwd, ...parts);
  return { cwd, at, tool: (program, ...args) => run(program, args, { cwd }) };
}

test.each([
  ['gcc', []],
  ['gcc', ['-no-pie', '-Wl,--build-id=none']],
  ['aarch64-linux-gnu-gcc', []],
])('ELF by %s %s: an address of the stripped file leads to its line, also after a second run', (cc, flags) => {
  const { cwd, at, tool } = folder();
  tool(cc, '-g', '-shared', '-fPIC', 'lib.c', '-o', 'build/libanswer.so', ...flags.slice(1));
  tool(cc, '-g', '-rdynamic', 'main.c', '-Lbuild', '-lanswer', '-o', 'out/app', ...flags);
  const args = ['fixup', 'out', '--search', 'build', ...KEEP];
  expect(attemptXbin(args, { cwd })).toMatchObject({ status: 0, stderr: '' });
  expect(tool('readelf', '-S', 'out/app', 'out/lib/libanswer.so')).not.toMatch(/\.debug_|\.symtab/);
  expect(lineOf(at('out/app'), at('my symbols/app.debug'), 'main')).toBe('main.c:5');
  expect(lineOf(at('out/lib/libanswer.so'), at('my symbols/libanswer.so.debug'), 'answer')).toBe('lib.c:3');
  const first = snapshot(cwd, { times: true });
  expect(attemptXbin(args, { cwd })).toMatchObject({ status: 0, stderr: '' });
  expect(snapshot(cwd, { times: true })).toEqual(first);
  if (cc !== 'gcc') return;

  tool(at('out/app'));
  const gdb = (...settings) => tool('gdb', '-nx', '-batch', ...settings, '-ex', 'info line main', 'out/app');
  if (flags.length === 0) expect(gdb('-iex', `set debug-file-directory ${at('my symbols')}`)).toContain('Line 5 of');
  cpSync(at('my symbols/app.debug'), at('out/app.debug'));
  expect(gdb()).toContain('Line 5 of');
});

test('what an install has stripped is taken from the build, and namesakes keep their folders', async () => {
  const { at, tool } = folder();
  tool('gcc', '-g', '-rdynamic', 'main.c', 'lib.c', '-o', 'build/app');
  tool('strip', 'build/app', '-o', 'out/app');
  for (const name of ['a', 'b']) {
    mkdirSync(at('out', name));
    tool('gcc', '-g', '-shared', `-Danswer=${name}`, 'lib.c', '-o', `out/${name}/plugin.so`);
  }
  const { warnings } = await fixup(at('out'), { strip: true, debugSymbols: at('symbols'), builtIn: [at('build')] });
  expect(warnings).toEqual([]);
  expect(lineOf(at('out/app'), at('symbols/app.debug'), 'main')).toBe('main.c:5');
  for (const name of ['a', 'b'])
    expect(lineOf(at('out', name, 'plugin.so'), at('symbols', name, 'plugin.so.debug'), name)).toBe('lib.c:3');
});

test('a program without debug information is named, and a folder that cannot take it stops the stripping', () => {
  const { cwd, tool } = folder();
  tool('gcc', 'main.c', 'lib.c', '-o', 'out/app');
  const before = snapshot(cwd);
  for (const [given, message] of [
    ['out/symbols', 'would be shipped'],
    ['main.c', 'is not a folder'],
    ['main.c/below', 'where a folder is needed'],
  ]) {
    expect(attemptXbin(['fixup', 'out', '--strip', '--debug-symbols', given], { cwd }).stderr).toContain(message);
    expect(snapshot(cwd)).toEqual(before);
  }
  expect(attemptXbin(['fixup', 'out', ...KEEP], { cwd }).stderr).toContain('No source lines were found for app.');
  expect(tool(llvm('llvm-nm'), 'my symbols/app.debug')).toContain(' answer\n');
});

test('Mach-O: one dSYM has every slice, and outlasts the objects', () => {
  const { cwd, at, tool } = folder();
  for (const arch of UNIVERSAL) {
    tool(llvm('clang'), `--target=${arch}-apple-macos11`, '-g', '-c', 'lib.c', '-o', `lib-${arch}.o`);
    tool(llvm('clang'), `--target=${arch}-apple-macos11`, '-g', '-c', 'main.c', '-o', `main-${arch}.o`);
    const system = ['-platform_version', 'macos', '11', '11', '-syslibroot', macosSdk(), '-lSystem'];
    tool(llvm('ld64.lld'), '-arch', arch, ...system, `main-${arch}.o`, `lib-${arch}.o`, '-o', `build/${arch}`);
  }
  tool(llvm('llvm-lipo'), '-create', ...UNIVERSAL.map((arch) => `build/${arch}`), '-output', 'build/app');
  xbin(['app', 'build/app', '--out', 'A.app', '--identifier', 'org.example.a'], { cwd });
  const dwarf = at('my symbols/app.dSYM/Contents/Resources/DWARF/app');
  for (const _ of ['with the objects', 'without']) {
    expect(attemptXbin(['fixup', 'A.app', ...KEEP], { cwd })).toMatchObject({ status: 0, stderr: '' });
    expect(architectures(dwarf).sort()).toEqual(['arm64', 'x86_64']);
    for (const arch of UNIVERSAL) expect(lineOf(at('A.app/Contents/MacOS/app'), dwarf, 'answer', arch)).toBe('lib.c:3');
    rmSync(at('lib-arm64.o'), { force: true });
  }
  expect(tool(llvm('llvm-nm'), '-a', 'A.app/Contents/MacOS/app')).not.toContain('OSO');
  expectSoundBundle(at('A.app'));
  const { stderr } = attemptXbin(['fixup', 'build/app', '--out', 'out', '--debug-symbols', 'other'], { cwd });
  expect(stderr).toMatch(/bin\/app: its dSYM is incomplete.*lib-arm64\.o/);
});

test('MinGW: the DWARF goes to a file that the stripped program names', () => {
  const { cwd, at, tool } = folder();
  tool(MINGW, '-g', 'main.c', 'lib.c', '-o', 'out/app.exe');
  const address = /^(\w+) T answer$/m.exec(tool(llvm('llvm-nm'), 'out/app.exe'))[1];
  for (const _ of [1, 2])
    expect(attemptXbin(['fixup', 'out', ...KEEP], { cwd })).toMatchObject({ status: 0, stderr: '' });
  expect(readFileSync(at('out/app.exe'), 'latin1')).not.toContain('.debug_info');
  cpSync(at('my symbols/app.exe.debug'), at('out/app.exe.debug'));
  expect(lineAt(at('out/app.exe'), address)).toBe('lib.c:3');
});

test('MSVC: the PDB of this very build is kept, and that of another is not', () => {
  const { cwd, at, tool } = folder();
  const build = (...flags) => {
    tool(llvm('clang'), '--target=x86_64-windows-msvc', '-g', '-gcodeview', '-c', 'lib.c', '-o', 'lib.obj', ...flags);
    tool(
      llvm('lld-link'),
      'lib.obj',
      '/entry:answer',
      '/subsystem:console',
      '/debug',
      '/pdbaltpath:C:\\gone\\app.pdb',
      '/out:build/app.exe',
    );
  };
  build();
  cpSync(at('build/app.exe'), at('out/app.exe'));
  xbin(['fixup', 'out', '--search', 'build', ...KEEP], { cwd });
  cpSync(at('out/app.exe'), at('my symbols/app.exe'));
  expect(lineAt(at('my symbols/app.exe'), '140001000')).toBe('lib.c:3');

  build('-O2');
  const { stderr } = attemptXbin(['fixup', 'out', '--search', 'build', '--debug-symbols', 'other'], { cwd });
  expect(stderr).toContain('found no app.pdb of this build');
  expect(existsSync(at('other')) && readdirSync(at('other'))).toEqual([]);
});
