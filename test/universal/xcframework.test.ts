import { copyFileSync, existsSync, mkdirSync, readdirSync, readFileSync, readlinkSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { plistAt } from '../package/support.js';
import { architectures, dylib, executable, framework, plistOf, UNIVERSAL } from '../support/apple.js';
import { expectSoundBundle } from '../support/apple-checks.js';
import { scratch, snapshot, writeFiles } from '../support/files.js';
import { attemptXbin, run, xbin } from '../support/run.js';
import { llvm } from '../support/tools.js';

function archive(path, triple) {
  const object = join(scratch(), 'z.o');
  run(llvm('clang'), [`--target=${triple}`, '-xc', '-c', '-', '-o', object], { input: 'int z(void) { return 1; }' });
  mkdirSync(dirname(path), { recursive: true });
  run(llvm('llvm-ar'), ['rcs', path, object]);
  return path;
}

const info = (path) => plistAt(join(path, 'Info.plist'));
const identifiers = (path) => info(path).AvailableLibraries.map(({ LibraryIdentifier }) => LibraryIdentifier);
const newOut = () => join(scratch(), 'Z & Co.xcframework');

test('prefixes become one library for each platform, each with its own headers', () => {
  const triples = ['x86_64-apple-ios13-simulator', 'arm64-apple-ios13', 'arm64-apple-ios14-simulator'];
  const prefixes = triples.map((triple) => {
    const prefix = writeFiles(scratch(), { 'include/z/config.h': `#define BUILT_FOR "${triple}"\n` });
    archive(join(prefix, 'lib/libz.a'), triple);
    return prefix;
  });
  const out = newOut();
  xbin(['xcframework', ...prefixes, '--out', out]);

  const shared = { BinaryPath: 'libz.a', LibraryPath: 'libz.a', HeadersPath: 'Headers', SupportedPlatform: 'ios' };
  const simulator = 'ios-arm64_x86_64-simulator';
  expect(info(out)).toEqual({
    AvailableLibraries: [
      { ...shared, LibraryIdentifier: 'ios-arm64', SupportedArchitectures: ['arm64'] },
      {
        ...shared,
        LibraryIdentifier: simulator,
        SupportedArchitectures: ['arm64', 'x86_64'],
        SupportedPlatformVariant: 'simulator',
      },
    ],
    CFBundlePackageType: 'XFWK',
    XCFrameworkFormatVersion: '1.0',
  });
  expect(readFileSync(join(out, 'ios-arm64/libz.a'))).toEqual(readFileSync(join(prefixes[1], 'lib/libz.a')));
  expect(architectures(join(out, simulator, 'libz.a')).sort()).toEqual(['arm64', 'x86_64']);
  for (const triple of triples) {
    const header = join(out, triple.endsWith('simulator') ? simulator : 'ios-arm64', 'Headers/z/config.h');
    expect(run(llvm('clang'), [`--target=${triple}`, '-E', '-dM', header])).toContain(`BUILT_FOR "${triple}"`);
  }

  xbin(['xcframework', prefixes[1], '--out', out]);
  expect(readdirSync(out).sort()).toEqual(['Info.plist', 'ios-arm64']);
});

test('an old fat library of device and simulator code is split, and platforms have the names that Xcode gives', () => {
  const root = writeFiles(scratch(), { 'headers/z.h': '' });
  const thin = (triple) => archive(join(root, triple, 'libz.a'), triple);
  const fat = join(root, 'libz.a');
  xbin(['merge', ...['armv7-apple-ios9', 'arm64-apple-ios9', 'i386-apple-ios9'].map(thin), '--out', fat]);
  const others = ['arm64-apple-ios14-macabi', 'arm64-apple-xros1-simulator', 'arm64-apple-macos11'].map(thin);
  const out = newOut();
  const flags = ['--headers', join(root, 'headers'), '--out', out, '--json'];
  const { libraries, warnings } = JSON.parse(xbin(['xcframework', fat, ...others, ...flags]));
  expect(identifiers(out)).toEqual([
    'ios-arm64_armv7',
    'ios-i386-simulator',
    'ios-arm64-maccatalyst',
    'macos-arm64',
    'xros-arm64-simulator',
  ]);
  expect(architectures(join(out, libraries[0].path))).toEqual(['armv7', 'arm64']);
  expect(libraries.filter(({ headers }) => !existsSync(join(out, headers, 'z.h')))).toEqual([]);
  expect(warnings).toEqual([]);
});

test('frameworks keep their links, and are merged and sealed', () => {
  const id = '@rpath/Z.framework/Versions/A/Z';
  const macos = UNIVERSAL.map((arch) => {
    const path = join(scratch(), 'Z.framework');
    framework(path, { archs: [arch], id });
    return path;
  });
  const ios = writeFiles(join(scratch(), 'Z.framework'), { 'Info.plist': plistOf({ CFBundleExecutable: 'Z' }) });
  dylib(join(ios, 'Z'), { platform: 'ios', id: '@rpath/Z.framework/Z' });
  const out = newOut();
  xbin(['xcframework', ...macos, `${ios}/`, '--out', out]);
  expect(info(out).AvailableLibraries.map((each) => [each.LibraryPath, each.BinaryPath, each.HeadersPath])).toEqual([
    ['Z.framework', 'Z.framework/Z', undefined],
    ['Z.framework', 'Z.framework/Versions/A/Z', undefined],
  ]);
  const merged = join(out, 'macos-arm64_x86_64/Z.framework');
  expect(readlinkSync(join(merged, 'Z'))).toBe('Versions/Current/Z');
  expect(existsSync(join(merged, 'Headers/Z.h'))).toBe(true);
  expect(architectures(join(merged, 'Z'))).toEqual(UNIVERSAL);
  expectSoundBundle(merged);
});

test('a dylib is stored under the name that dyld will look for', () => {
  const root = scratch();
  dylib(join(root, 'libz.1.2.dylib'), { platform: 'ios', id: '/usr/local/lib/libz.1.dylib' });
  symlinkSync('libz.1.2.dylib', join(root, 'libz.dylib'));
  const out = newOut();
  const { stderr } = attemptXbin(['xcframework', join(root, 'libz.dylib'), '--out', out]);
  expect(readdirSync(join(out, 'ios-arm64'))).toEqual(['libz.1.dylib']);
  expect(stderr).toMatch(/no headers.*\n.*starts with @rpath.*\n.*App Store/);
});

test('what Xcode would refuse is refused, and nothing is written', () => {
  const root = scratch();
  const library = archive(join(root, 'two/lib/libz.a'), 'arm64-apple-ios13');
  copyFileSync(library, join(root, 'two/lib/liby.a'));
  copyFileSync(library, join(root, 'libz.lib'));
  const links = scratch();
  symlinkSync('../z.h', join(links, 'z.h'));
  const out = newOut();
  for (const [args, message] of [
    [[library, dylib(join(root, 'libz.dylib'))], 'holds one kind'],
    [[library, archive(join(root, 'libz.a'), 'arm64-apple-ios14')], 'one build of each architecture for ios'],
    [[executable(join(root, 'program'))], 'no static library or dylib'],
    [[join(root, 'two')], `several libraries, and an XCFramework has one. Name one of them:\n  ${root}/two/lib/liby.a`],
    [[scratch()], 'holds no library'],
    [[join(root, 'libz.lib')], 'ends in .a'],
    [[writeFiles(join(root, 'Z.framework'), { 'Info.plist': '' })], 'no binary named Z'],
    [[library, '--headers', library], 'not a folder'],
    [[library, '--headers', links], 'would lead nowhere'],
    [[library, '--out', join(root, 'Z')], 'must end in .xcframework'],
  ]) {
    expect(attemptXbin(['xcframework', '--out', out, ...args]).stderr).toContain(message);
    expect(readdirSync(dirname(out))).toEqual([]);
  }

  const before = snapshot(writeFiles(out, { 'notes.txt': 'mine' }));
  expect(attemptXbin(['xcframework', library, '--out', out]).stderr).toContain('it was not replaced');
  expect(snapshot(out)).toEqual(before);
});

test('a thinned XCFramework lists only the architectures that it still has', () => {
  const triples = ['arm64-apple-macos11', 'x86_64-apple-macos11', 'x86_64-apple-ios13-simulator'];
  const out = newOut();
  xbin(['xcframework', ...triples.map((triple) => archive(join(scratch(), 'libz.a'), triple)), '--out', out]);
  xbin(['thin', out, '--arch', 'arm64']);
  const libraries = info(out).AvailableLibraries;
  expect(libraries.map((library) => library.SupportedArchitectures)).toEqual([['x86_64'], ['arm64']]);
  // llvm-lipo 19 crashes on an archive that is not fat.
  const formats = ({ LibraryIdentifier }) =>
    run(llvm('llvm-readobj'), [join(out, LibraryIdentifier, 'libz.a')]).match(/(?<=^Arch: ).*/gm);
  expect(libraries.map(formats)).toEqual([['x86_64'], ['aarch64']]);
});
