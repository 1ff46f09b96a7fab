import { mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { app, architectures, dylib } from '../support/apple.js';
import { expectSoundBundle } from '../support/apple-checks.js';
import { program, sharedLibrary } from '../support/elf.js';
import { scratch, writeFiles } from '../support/files.js';
import { run } from '../support/run.js';
import { wine } from '../support/wine.js';
import { attemptXbinOnWindows, xbinOnWindows } from './on-windows.js';

function workFolder() {
  const folder = join(scratch('windows'), 'my work');
  mkdirSync(folder);
  return folder;
}

test('a Windows program is bundled, verified and packed, and runs from the package', () => {
  const cwd = writeFiles(workFolder(), {
    'libs/answer.c': 'int answer(void) { return 42; }',
    'main.c': '#include <stdio.h>\nint answer(void);\nint main(void) { printf("%d\\n", answer()); }',
  });
  run('x86_64-w64-mingw32-gcc', ['-shared', 'libs/answer.c', '-o', 'libs/answer.dll'], { cwd });
  run('x86_64-w64-mingw32-gcc', ['main.c', 'libs/answer.dll', '-o', 'tool.exe'], { cwd });
  xbinOnWindows(['fixup', 'tool.exe', '--search', '.\\libs', '--out', 'dist'], cwd);
  expect(xbinOnWindows(['fixup', 'dist'], cwd)).toContain('nothing was changed');
  expect(xbinOnWindows(['deps', 'dist\\bin\\tool.exe'], cwd)).toContain('answer.dll  [beside tool.exe]');
  xbinOnWindows(['package', 'dist', '--out', 'tool.zip'], cwd);
  run('bsdtar', ['-xf', join(cwd, 'tool.zip'), '-C', join(cwd, 'libs')]);
  expect(wine(join(cwd, 'libs/dist/bin/tool.exe'))).toEqual({ status: 0, stdout: '42\n' });
});

test('a Linux program is bundled and packed, and runs from the package', () => {
  const cwd = workFolder();
  const base = sharedLibrary(join(cwd, 'libs/libbase.so'), { value: 2 });
  program(join(cwd, 'tool'), {
    needs: [sharedLibrary(join(cwd, 'libs/libtop.so'), { needs: [base] })],
    runpath: '/gone',
  });
  xbinOnWindows(['fixup', 'tool', '--search', 'libs', '--out', 'dist'], cwd);
  xbinOnWindows(['package', 'dist', '--out', 'tool.tar.gz'], cwd);
  const unpacked = scratch('unpacked');
  run('tar', ['-xpf', join(cwd, 'tool.tar.gz'), '-C', unpacked]);
  expect(run(join(unpacked, 'dist/bin/tool'))).toBe('3\n');
});

test('two apps are merged, bundled, signed and packed', () => {
  const cwd = workFolder();
  const id = '/opt/vendor/libcolour.dylib';
  dylib(join(cwd, 'libs/libcolour.dylib'), { id, archs: ['x86_64', 'arm64'] });
  for (const arch of ['x86_64', 'arm64']) app(join(cwd, arch, 'Viewer.app'), { archs: [arch], needs: [id] });
  xbinOnWindows(['merge', 'x86_64\\Viewer.app', 'arm64\\Viewer.app', '--out', 'Viewer.app'], cwd);
  xbinOnWindows(['fixup', 'Viewer.app', '--search', 'libs'], cwd);
  writeFiles(cwd, { 'Viewer.app/Contents/Resources/note.txt': 'added later' });
  expect(attemptXbinOnWindows(['verify', 'Viewer.app'], cwd).status).toBe(1);
  xbinOnWindows(['sign', 'Viewer.app'], cwd);
  xbinOnWindows(['package', 'Viewer.app', '--arch', 'arm64,x86_64', '--out', 'Viewer.zip'], cwd);

  const unpacked = scratch('unpacked');
  run('bsdtar', ['-xpf', join(cwd, 'Viewer.zip'), '-C', unpacked]);
  const main = join(unpacked, 'Viewer.app/Contents/MacOS/Viewer');
  expectSoundBundle(join(unpacked, 'Viewer.app'));
  expect(architectures(main).sort()).toEqual(['arm64', 'x86_64']);
  run('test', ['-x', main]);
});

test.each([
  [['toolchain', 'linux-aarch64']],
  [['build', '--target', 'linux-aarch64', '--out', 'dist']],
  [['doctor', 'linux-aarch64']],
])('xbin %j, which needs sh, says to use WSL', (args) => {
  const cwd = writeFiles(workFolder(), { Makefile: 'all:' });
  expect(attemptXbinOnWindows(args, cwd)).toMatchObject({ status: 1, output: expect.stringContaining('WSL') });
  expect(readdirSync(cwd)).toEqual(['Makefile']);
});

test("doctor gives that host's advice", () => {
  const output = xbinOnWindows(['doctor'], workFolder());
  expect(output).toMatch(/^cmake +4\.0\.2 /m);
  expect(output).toMatch(/^meson .*missing; run: winget install/m);
  expect(output).toContain('WSL');
  expect(output).not.toMatch(/apt install|brew install|wine/);
});
