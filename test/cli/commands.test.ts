import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { app, dylib, UNIVERSAL } from '../support/apple.js';
import { scratch, writeFiles } from '../support/files.js';
import { attemptXbin, xbin } from '../support/run.js';

let cwd = '';
const inFolder = (...args) => attemptXbin(args, { cwd });
const printed = (...args) => xbin(args, { cwd }).replaceAll(`${cwd}/`, '');

beforeAll(() => {
  cwd = writeFiles(scratch(), { 'notes.txt': 'text', 'empty/.keep': '' });
  const at = (path) => join(cwd, path);
  dylib(at('webp/libsharpyuv.0.dylib'), { archs: ['x86_64'] });
  dylib(at('webp/libwebp.7.dylib'), { needs: ['@rpath/libsharpyuv.0.dylib'], rpaths: [at('webp')] });
  dylib(at('yuv/libsharpyuv.0.dylib'));
  app(at('apps/Viewer.app'), { needs: [at('webp/libwebp.7.dylib')], rpaths: ['@loader_path/../lib'] });
  app(at('apps/Old.app'), { archs: ['x86_64'], minOs: '10.13' });
  app(at('apps/Tools/Both.app'), { archs: UNIVERSAL });
});

describe('fixup', () => {
  test('says who needs a missing library, where it looked, and what to do', () => {
    const { status, stdout, stderr } = inFolder('fixup', 'apps/Viewer.app');
    expect({ status, stdout }).toEqual({ status: 1, stdout: '' });
    expect(stderr.replaceAll(`${cwd}/`, '')).toBe(`error: 1 library is missing; nothing was changed

  @rpath/libsharpyuv.0.dylib (arm64): not found
    needed by  Viewer -> libwebp.7.dylib
    looked in  webp                            rpath of libwebp.7.dylib: has x86_64 only
               apps/Viewer.app/Contents/lib    rpath of Viewer: no such folder
Add its folder with --search, or leave it to the user's system with --exclude.
`);
  });

  test('gives its faults as JSON too', () => {
    const { version, faults } = JSON.parse(inFolder('fixup', 'apps/Viewer.app', '--json').stdout);
    expect({ version, faults }).toMatchObject({
      version: 1,
      faults: [{ kind: 'missing', subject: '@rpath/libsharpyuv.0.dylib' }],
    });
  });

  test('prints its plan, then its result, which verify accepts', () => {
    const flags = ['apps/Viewer.app', '--search', 'yuv', '--out', 'dist'];
    expect(printed('fixup', ...flags, '--dry-run')).toContain(
      'Contents/Frameworks/libwebp.7.dylib\n  copy from webp/libwebp.7.dylib\n',
    );
    expect(printed('fixup', ...flags)).toBe(
      'dist/Viewer.app is self-contained: 3 binaries copied in, 3 edited, 6 files written\n',
    );
    expect(printed('fixup', ...flags)).toBe('dist/Viewer.app is self-contained already; nothing was changed\n');
    expect(printed('verify', 'dist/Viewer.app')).toBe('dist/Viewer.app is self-contained: 3 binaries for arm64\n');
    const { status, stdout } = inFolder('verify', 'dist/Viewer.app', '--arch', 'arm64,x86_64', '--json');
    expect({ status, ...JSON.parse(stdout) }).toMatchObject({
      status: 1,
      version: 1,
      ok: false,
      faults: [{ kind: 'slice' }],
    });
  });
});

describe('deps', () => {
  const deps = (...flags) => printed('deps', 'apps/Viewer.app', '--search', 'yuv', ...flags);

  test('as a tree', () => {
    expect(deps()).toBe(`Contents/MacOS/Viewer (arm64)
├── /usr/lib/libSystem.B.dylib  [part of the system]
└── webp/libwebp.7.dylib  [absolute path]
    ├── /usr/lib/libSystem.B.dylib  [part of the system]
    └── @rpath/libsharpyuv.0.dylib => yuv/libsharpyuv.0.dylib  [--search]
        └── /usr/lib/libSystem.B.dylib  [part of the system]
`);
  });

  test('as a list and for Graphviz', () => {
    expect(deps('--format', 'list')).toBe(
      'webp/libwebp.7.dylib\nyuv/libsharpyuv.0.dylib\n/usr/lib/libSystem.B.dylib (system)\n',
    );
    expect(deps('--format', 'dot')).toContain(
      '  "Contents/MacOS/Viewer" -> "webp/libwebp.7.dylib" [label="absolute path"];\n',
    );
  });

  test('--why', () => {
    expect(deps('--why', 'libsharpyuv')).toMatch(
      /\[--search]\n {4}needed by {2}Viewer -> libwebp.7.dylib\n {4}not in +webp +rpath of libwebp.7.dylib: has x86_64 only/,
    );
  });
});

describe('inspect', () => {
  test('a file', () => {
    expect(printed('inspect', 'apps/Tools/Both.app/Contents/MacOS/Both').split('\n').slice(1)).toEqual([
      '  x86_64  executable  macos 11.0  unsigned',
      '  arm64   executable  macos 11.0  signed by the linker as Both',
      '',
    ]);
  });

  test('a folder of apps', () => {
    expect(printed('inspect', 'apps')).toBe(`apps/Old.app         Intel only          x86_64         10.13 or later
apps/Tools/Both.app  universal           x86_64, arm64  11.0 or later
apps/Viewer.app      Apple silicon only  arm64          11.0 or later
3 apps: 1 Apple silicon only, 1 Intel only, 1 universal
`);
  });
});

test.each([
  [['fixup', 'absent'], 1, 'absent: no such file or folder'],
  [['fixup', 'notes.txt'], 1, 'notes.txt: it is not a program, library or plugin'],
  [['verify', 'empty'], 1, 'empty: it holds no program'],
  [['sign', 'notes.txt'], 1, 'no Mach-O program'],
  [['inspect', 'notes.txt'], 1, 'notes.txt: this is no binary'],
  [['deps', 'apps/Old.app', '--why', 'libnone'], 1, 'nothing in it needs libnone'],
  [['fixup', 'apps/Old.app', '--plugin', 'notes.txt'], 1, 'notes.txt: this is no plugin'],
  [['fixup', 'apps/Old.app', '--strip', '--strip-tool', 'absent-strip'], 1, 'absent-strip: no such strip program'],
  [['fixup', 'apps/Old.app', '--lib-dir', '../lib'], 2, 'is outside'],
  [['fixup', 'apps/Old.app', '--out', 'apps/Old.app/x'], 2, 'one inside the other'],
  [['verify', 'apps/Old.app', '--min-os', 'sonoma'], 2, 'not a version'],
  [['fixup', 'apps/Old.app', '--serach', 'x'], 2, 'Did you mean --search?'],
  [['fixpu'], 2, 'Did you mean fixup?'],
  [['fixup'], 2, 'Run `xbin fixup --help` for its usage.'],
  [['build', '--target', 'macos-arm64', '--out', 'out', '-DFOO=1'], 2, "The project's own options go after --."],
  [['toolchain'], 2, '`xbin targets` lists them'],
  [['toolchain', '--target', 'macos-universl'], 2, 'macos-universal'],
  [['toolchain', 'macos-arm64', '--target', 'macos-x86_64'], 2, 'Name one target, not two.'],
  [['path', 'scons'], 2, 'Allowed choices'],
])('xbin %j exits with %i and no stack trace', (args, status, message) => {
  const result = inFolder(...args);
  expect(result).toMatchObject({ status, stdout: '', stderr: expect.stringContaining(message) });
  expect(result.stderr).not.toMatch(/\n\s+at |bug in xbin/);
});
