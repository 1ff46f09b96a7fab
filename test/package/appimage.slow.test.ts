import { chmodSync, cpSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { executable } from '../support/apple.js';
import { program, sharedLibrary } from '../support/elf.js';
import { scratch, writeFiles } from '../support/files.js';
import { attemptXbin, run, xbin } from '../support/run.js';
import { realInput } from '../support/tools.js';
import { fileOf, png, projectWithRuntime, runAppImage } from './support.js';

const runtimeFor = (arch) => join(realInput('bare-app-image'), `prebuilds/linux-${arch}/appimagetool.AppImage`);

function bundle(files = {}, name = 'viewer', options = {}) {
  const folder = writeFiles(join(scratch(), 'my bundle'), files);
  const library = sharedLibrary(join(scratch(), 'libseven.so'), { value: 7, ...options });
  program(join(folder, 'bin', name), { needs: [library], ...options });
  xbin(['fixup', folder, '--search', dirname(library)]);
  return folder;
}

function pack(path, flags = [], env = {}) {
  const out = join(scratch(), 'my viewer.AppImage');
  return { out, ...attemptXbin(['package', path, '--out', out, ...flags], { cwd: projectWithRuntime(), env }) };
}

function extracted(file) {
  const folder = join(scratch(), 'AppDir');
  run('unsquashfs', ['-o', String(readFileSync(file).lastIndexOf('hsqs')), '-d', folder, file]);
  return (path) => readFileSync(join(folder, path), 'latin1');
}

test('it runs, with an entry made from the options, and has the same bytes from another copy', () => {
  const folder = bundle({}, `it's 100% "$odd"`);
  const flags = ['--name', 'My\nViewer', '--icon', fileOf('icon.png', png(256)), '--categories', 'Graphics,Viewer'];
  const env = { SOURCE_DATE_EPOCH: '1700000000' };
  const { out, status, stderr } = pack(folder, flags, env);
  expect([status, stderr]).toEqual([0, 'Verifying\nCompressing\n']);
  expect(runAppImage(out)).toBe('7\n');
  const read = extracted(out);
  expect(read(`it's 100% "$odd".desktop`).split('\n')).toEqual([
    ...['[Desktop Entry]', 'Type=Application', String.raw`Exec="it's 100%% \\"\\$odd\\""`, 'Name=My\\nViewer'],
    ...['Categories=Graphics;Viewer;', `Icon=it's 100% "$odd"`, ''],
  ]);
  expect(read('.DirIcon')).toBe(png(256).toString('latin1'));

  const copy = join(scratch(), 'other');
  cpSync(folder, copy, { recursive: true });
  run('chmod', ['-R', 'go=', copy]);
  expect(readFileSync(pack(copy, flags, { ...env, TZ: 'Asia/Tokyo' }).out).equals(readFileSync(out))).toBe(true);
});

test("the bundle's own entry picks the program and the icon, however it was saved", () => {
  const entry =
    '[Desktop Entry]\nName[de]=Schau\nName = View\nExec=env A=1 /usr/bin/start %F\nIcon=org.view\nCategories=Graphics;\n\n[Desktop Action a]\nExec=other\n';
  const folder = bundle({
    'bin/start': '#!/bin/sh\necho "$1"; exec "${0%/*}/viewer"\n',
    'share/applications/org.view.desktop': `\ufeff${entry.replaceAll('\n', '\r\n')}`,
    'share/applications/hidden.desktop': '[Desktop Entry]\nExec=viewer\nNoDisplay=true',
    'share/icons/hicolor/32x32/apps/org.view.png': png(32),
    'share/icons/hicolor/256x256/apps/org.view.png': png(256),
  });
  chmodSync(join(folder, 'bin/start'), 0o755);
  const { out, stderr } = pack(folder);
  expect(stderr).not.toContain('warning');
  expect(runAppImage(out, ['a b'])).toBe('a b\n7\n');
  expect(extracted(out)('org.view.desktop')).toBe(entry);
  expect(extracted(out)('org.view.png')).toBe(png(256).toString('latin1'));
});

test('for aarch64, it has the runtime of that architecture', () => {
  const { out, stderr } = pack(bundle({}, 'viewer', { cc: ['aarch64-linux-gnu-gcc'] }));
  expect(stderr).toContain('no icon "viewer"');
  // QEMU takes the format's mark in the ELF header for damage.
  const cwd = writeFiles(scratch(), { unmarked: readFileSync(out).fill(0, 8, 11) });
  chmodSync(join(cwd, 'unmarked'), 0o755);
  run('qemu-aarch64', ['unmarked', '--appimage-extract'], { cwd });
  expect(run('qemu-aarch64', ['-L', '/usr/aarch64-linux-gnu', 'squashfs-root/bin/viewer'], { cwd })).toBe('7\n');
});

test('what cannot be an AppImage is refused, and nothing is left behind', () => {
  const [one, two] = [bundle(), bundle()];
  program(join(two, 'bin/second'));
  const cases = [
    [[two], 2, /bin\/second, bin\/viewer\. Choose with --program/],
    [[one, ['--program', 'absent']], 2, /no such program/],
    [[one, ['--icon', fileOf('a.icns', 'icns')]], 1, /not an icon/],
    [[one, ['--appimage-runtime', runtimeFor(process.arch === 'x64' ? 'arm64' : 'x64')]], 1, /this runtime is for/],
    [[one, ['--appimage-runtime', join(one, 'bin/viewer')]], 1, /no AppImage runtime/],
    [[one, [], { PATH: scratch() }], 1, /needs mksquashfs/],
    [[executable(join(scratch(), 'tool'))], 1, /this is for macos-arm64/],
    [[dirname(sharedLibrary(join(scratch(), 'liba.so')))], 1, /has none/],
  ];
  for (const [args, status, message] of cases) {
    const result = pack(...args);
    expect(result).toMatchObject({ status, stderr: expect.stringMatching(message) });
    expect(readdirSync(dirname(result.out))).toEqual([]);
  }
  const elsewhere = (...args) => attemptXbin(['package', one, '--out', ...args], { cwd: scratch() }).stderr;
  expect(elsewhere('a.AppImage')).toContain('npm install --save-dev bare-app-image');
  expect(elsewhere('a.zip', '--icon', 'a.png')).toContain('--icon is only for an .AppImage');
  expect(runAppImage(pack(two, ['--program', 'second']).out)).toBe('0\n');
});
