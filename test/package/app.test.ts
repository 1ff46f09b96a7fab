import { existsSync, readdirSync, readFileSync, readlinkSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { assembleBundle } from '../../src/package/app/assemble.js';
import { dylib, executable, plistOf, plugin } from '../support/apple.js';
import { expectSoundBundle } from '../support/apple-checks.js';
import { scratch, snapshot, writeFiles } from '../support/files.js';
import { attemptXbin, run, xbin } from '../support/run.js';
import { llvm } from '../support/tools.js';
import { fileOf, plistAt, png } from './support.js';

let intel: string;
let universal: string;
beforeAll(() => {
  intel = executable(join(scratch(), 'viewer'), { archs: ['x86_64'], minOs: '10.13' });
  universal = join(scratch(), 'viewer');
  run(llvm('llvm-lipo'), [
    '-create',
    intel,
    executable(join(scratch(), 'arm'), { minOs: '12.0' }),
    '-output',
    universal,
  ]);
});

function wrap(program, ...flags) {
  const out = join(scratch(), 'My Viewer.app');
  const result = attemptXbin(['app', program, '--out', out, ...flags]);
  const info = result.status === 0 ? plistAt(join(out, 'Contents/Info.plist')) : undefined;
  return { ...result, out, info };
}

test('options become keys, files land in Resources, and the app is sealed', () => {
  const data = writeFiles(join(scratch(), 'data'), { 'caf\u00e9.txt': 'x', 'deep/b': 'y' });
  symlinkSync(join(data, 'caf\u00e9.txt'), join(data, 'deep/link'));
  const { out, info, stderr } = wrap(
    universal,
    ...['--name', '<V&W> "é"', '--identifier', 'org.example.viewer', '--version', '2.1', '--require-native'],
    ...['--arch-priority', 'AARCH64,x86_64', '--icon', fileOf('logo.png', png(512)), '--resource', `${data}/`],
  );
  expect(stderr).toBe('');
  expect(info).toEqual({
    CFBundleExecutable: 'viewer',
    CFBundleIconFile: 'logo.icns',
    CFBundleIdentifier: 'org.example.viewer',
    CFBundleInfoDictionaryVersion: '6.0',
    CFBundleName: '<V&W> "é"',
    CFBundlePackageType: 'APPL',
    CFBundleShortVersionString: '2.1',
    CFBundleVersion: '2.1',
    LSArchitecturePriority: ['arm64', 'x86_64'],
    LSMinimumSystemVersion: '10.13',
    LSMinimumSystemVersionByArchitecture: { arm64: '12.0', x86_64: '10.13' },
    LSRequiresNativeExecution: true,
    NSHighResolutionCapable: true,
  });
  const resources = join(out, 'Contents/Resources');
  expect(readFileSync(join(resources, 'logo.icns'))).toEqual(
    Buffer.concat([Buffer.from('icns\0\0\0\x31ic09\0\0\0\x29'), png(512)]),
  );
  expect(readdirSync(join(resources, 'data')).sort()).toEqual(['cafe\u0301.txt', 'deep']);
  expect(readlinkSync(join(resources, 'data/deep/link'))).toBe('../cafe\u0301.txt');
  expectSoundBundle(out);
  xbin(['verify', out, '--arch', 'arm64,x86_64']);
});

const OWN = `<?xml version="1.0" encoding="UTF-8"?>
<plist version="1.0"><dict>
<key>CFBundleExecutable</key><string>Main</string><key>CFBundleIdentifier</key><string>org.own</string>
<key>CFBundleVersion</key><string>417</string><key>CFBundleShortVersionString</key><string>0.1</string>
<key>LSMinimumSystemVersion</key><string>14.0</string><key>NSHumanReadableCopyright</key><string>© Zoë</string>
<key>Nested</key><array><dict><key>n</key><integer>-3</integer><key>r</key><real>1.5</real><key>e</key><string/></dict>
<false/><data>AAE=</data><date>2020-02-03T04:05:06Z</date></array>
</dict></plist>
`;

test("the user's keys are kept, however the file was saved, and options win", () => {
  const plain = fileOf('Info.plist', OWN);
  const binary = join(scratch(), 'binary.plist');
  run('plistutil', ['-i', plain, '-o', binary, '-f', 'bin']);
  const utf16 = Buffer.from(`\ufeff${OWN.replaceAll('\n', '\r\n')}`, 'utf16le');
  for (const file of [binary, fileOf('a', `\ufeff${OWN}`), fileOf('b', utf16)]) {
    const { info, out } = wrap(universal, '--info-plist', file, '--version', '3');
    expect(info).toMatchObject({ ...plistAt(plain), CFBundleShortVersionString: '3' });
    expect(info).not.toHaveProperty('LSMinimumSystemVersionByArchitecture');
    expect(readdirSync(join(out, 'Contents/MacOS'))).toEqual(['Main']);
  }
  const legacy = wrap(universal, '--info-plist', fileOf('c', Buffer.from(OWN, 'latin1')));
  expect(legacy.stderr).toMatch(/line 5 has the byte 0xa9.*ambiguous/);
});

test('a template, a missing identifier and a minimum that is too low get warnings', () => {
  const keys = { CFBundleExecutable: '$(EXECUTABLE_NAME)', CFBundleName: '', LSMinimumSystemVersion: '10.9' };
  const { info, stderr } = wrap(intel, '--info-plist', fileOf('Info.plist', plistOf(keys)));
  expect(info).toMatchObject({ CFBundleExecutable: 'viewer', CFBundleName: 'My Viewer' });
  expect(stderr).toMatch(
    /build variable: CFBundleExecutable.*local\.My-Viewer.*is 10\.9, and the program needs 10\.13/s,
  );
});

test('bad input is refused, and nothing is written', () => {
  const cases = [
    [[intel, '--require-native'], 1, 'forbids Rosetta, and the program has x86_64 only'],
    [[intel, '--arch-priority', 'arm64'], 1, 'LSArchitecturePriority names arm64'],
    [[intel, '--identifier', 'a b'], 2, "cannot be an app's identifier"],
    [[intel, '--icon', fileOf('a.png', png(300, 200))], 1, 'it is 300 by 200 pixels'],
    [[intel, '--icon', fileOf('a.icns', 'text that is no icon')], 1, 'not an icon'],
    [[intel, '--resource', fileOf('a', '1'), '--resource', fileOf('a', '2')], 1, 'another Contents/Resources/a'],
    [[intel, '--resource', 'absent'], 1, 'absent: no such file'],
    [[intel, '--info-plist', fileOf('p', plistOf({ CFBundleExecutable: '../x' }))], 1, 'is no file name'],
    [[dylib(join(scratch(), 'liba.dylib'))], 1, 'not a Mach-O program'],
  ];
  for (const [args, status, message] of cases) {
    const result = wrap(...args);
    expect(result).toMatchObject({ status, stderr: expect.stringContaining(message) });
    expect(readdirSync(join(result.out, '..'))).toEqual([]);
  }
});

test('a second run replaces the app, but never another folder or its own input', () => {
  const { out } = wrap(intel, '--resource', writeFiles(join(scratch(), 'old'), { 'a/b': '' }));
  xbin(['app', universal, '--out', out]);
  expect(existsSync(join(out, 'Contents/Resources'))).toBe(false);
  expect(snapshot(out)).toEqual(snapshot(wrap(universal).out));
  expect(attemptXbin(['app', join(out, 'Contents/MacOS/viewer'), '--out', out]).status).toBe(2);
  const project = writeFiles(join(scratch(), 'project.app'), { 'main.c': '' });
  expect(attemptXbin(['app', intel, '--out', project]).stderr).toContain('is not an app');
  expect(readdirSync(project)).toEqual(['main.c']);
});

test('a program with libraries is told to be fixed up, and an iOS app is flat', () => {
  expect(wrap(executable(join(scratch(), 'a'), { needs: ['/opt/libq.dylib'] })).stdout).toMatch(/1 library.*fixup/);
  const out = join(scratch(), 'Phone.app');
  xbin(['app', executable(join(scratch(), 'phone'), { platform: 'ios', minOs: '15.0' }), '--out', out]);
  expect(readdirSync(out).sort()).toEqual(['Info.plist', '_CodeSignature', 'phone']);
  expect(plistAt(join(out, 'Info.plist'))).toMatchObject({
    MinimumOSVersion: '15.0',
    CFBundleSupportedPlatforms: ['iPhoneOS'],
  });
});

test.each([
  ['Echo.vst3', plugin, 'Contents/Info.plist', { CFBundlePackageType: 'BNDL', CFBundleExecutable: 'binary' }],
  ['Echo.framework', dylib, 'Resources/Info.plist', { CFBundlePackageType: 'FMWK', CFBundleExecutable: 'Echo' }],
])('%s is assembled and sealed as its kind is', async (name, link, info, keys) => {
  const out = join(scratch(), name);
  await assembleBundle(link(join(scratch(), 'binary'), { id: '@rpath/Echo' }), out, { identifier: 'org.example.echo' });
  expect(plistAt(join(out, info))).toMatchObject({ ...keys, CFBundleName: 'Echo' });
  expectSoundBundle(out);
});
