import { readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { describeFile } from '../../src/bundle/platforms/detect.js';
import { writeElf } from '../../src/formats/elf/edit.js';
import { symbolsNeeding } from '../../src/formats/elf/symbols.js';
import { writeMachO } from '../../src/formats/macho/write.js';
import { sign, XbinError } from '../../src/index.js';
import { readElfImages } from '../../src/loader/elf-image.js';
import { readMachOImages } from '../../src/loader/macho-image.js';
import { readPeImages } from '../../src/loader/pe-image.js';
import { signatureFault } from '../../src/signing/check-code.js';
import { signatureSettings } from '../../src/signing/settings.js';
import { signedSlice } from '../../src/signing/sign-slice.js';
import { editFault, unedited } from '../../src/signing/sign-tree.js';
import { dylib, executable, plistOf, UNIVERSAL } from '../support/apple.js';
import { program, sharedLibrary } from '../support/elf.js';
import { scratch, writeFiles } from '../support/files.js';
import { run } from '../support/run.js';
import { llvm } from '../support/tools.js';

const CASES = Number(process.env.XBIN_FUZZ_CASES ?? 2000);
const EDGE_VALUES = [
  0, 1, 7, 8, 0x7f, 0xff, 0x100, 0x1000, 0xffff, 0x10000, 0x7fffffff, 0x80000000, 0xfffffff0, 0xffffffff,
];

function compile(out, target, ...flags) {
  const input = '__attribute__((visibility("default"))) int f(void) { return 1; }';
  run(llvm('clang'), [`--target=${target}`, '-xc', '-', '-xnone', ...flags, '-o', out], { input });
  return out;
}

/** Our own fixtures for each reader. */
const SEEDS = {
  'Mach-O': async (at) => {
    writeFiles(at(''), { 'e.plist': plistOf({ a: true }) });
    await sign(executable(at('signed'), { archs: ['x86_64'], minOs: '10.9' }), { entitlements: at('e.plist') });
    return [
      at('signed'),
      dylib(at('fat'), { archs: UNIVERSAL, needs: ['/a'], rpaths: ['/r'] }),
      compile(at('o'), 'armv7-apple-ios9', '-c'),
    ];
  },
  ELF: (at) => {
    writeFiles(at(''), { map: 'V1 { global: *; };' });
    const library = sharedLibrary(at('liba.so'), { flags: [`-Wl,--version-script=${at('map')}`] });
    return [
      library,
      program(at('app'), { needs: [library], runpath: '/r' }),
      compile(at('be'), 'powerpc-linux-gnu', '-shared', '-nostdlib', '-fuse-ld=lld'),
    ];
  },
  PE: (at) => {
    run('x86_64-w64-mingw32-gcc', ['-s', '-xc', '-', '-o', at('gnu.exe')], { input: 'int main(void) { return 0; }' });
    return [
      at('gnu.exe'),
      compile(at('lld.dll'), 'i686-windows-msvc', '-shared', '-nostdlib', '-fuse-ld=lld', '-Wl,-noentry'),
    ];
  },
  ar: (at) =>
    [
      ['darwin', 'arm64-apple-macos11'],
      ['darwin', 'arm64-apple-macos11', '-flto'],
      ['gnu', 'x86_64-linux-gnu'],
    ].map(([format, target, ...flags], index) => {
      run(llvm('llvm-ar'), [
        'rcs',
        `--format=${format}`,
        at(`${index}.a`),
        compile(at('an-object-with-a-long-name.o'), target, '-c', ...flags),
      ]);
      return at(`${index}.a`);
    }),
};

/** Everything that fixup, verify and inspect do with a file's bytes. */
function exercise(path, out) {
  describeFile(path);
  for (const image of readPeImages(path)) image.fingerprint();
  for (const image of readElfImages(path)) {
    image.fingerprint();
    if (image.needs.length === 0) continue;
    symbolsNeeding(image.elf, 2);
    writeElf(out, image.elf, { ...image.elf.names, rpath: `/${'long'.repeat(30)}` });
  }
  for (const { slice, fingerprint } of readMachOImages(path)) {
    fingerprint();
    signatureFault(slice, { sealed: true });
    if (editFault(path, unedited(slice), true)) continue;
    const settings = signatureSettings({ path, originals: [slice], loadsBundledCode: true, warn() {} });
    rmSync(out, { force: true });
    writeMachO(out, [signedSlice(slice, unedited(slice).names, settings)], 'thin');
  }
}

const mutation = fc.record({
  // Files are mostly padding, so a place is counted among the bytes that are not zero.
  place: fc.nat(),
  shift: fc.integer({ min: -7, max: 7 }),
  value: fc.oneof(fc.constantFrom(...EDGE_VALUES), fc.nat(0x4000), fc.nat()),
  kind: fc.constantFrom('byte', 'byte', 'le', 'le', 'le', 'be', 'be', 'digit', 'cut'),
});

function mutated({ bytes, places }, mutations) {
  let copy = Buffer.from(bytes);
  for (const { place, shift, value, kind } of mutations) {
    const at = Math.max(0, Math.min(places[place % places.length] + shift, copy.length - 4));
    if (copy.length < 4 || kind === 'cut') copy = copy.subarray(0, at);
    else if (kind === 'le') copy.writeUInt32LE(value, at & ~3);
    else if (kind === 'be') copy.writeUInt32BE(value, at & ~3);
    else copy[at] = kind === 'digit' ? 48 + (value % 10) : value;
  }
  return copy;
}

test.each(Object.keys(SEEDS))('mutated %s files give only our own errors', async (format) => {
  const folder = scratch();
  const at = (name) => join(folder, name);
  const seeds = (await SEEDS[format](at)).map((path) => {
    const bytes = readFileSync(path);
    return { bytes, places: [...bytes.keys()].filter((index) => bytes[index] !== 0) };
  });
  let refused = 0;
  fc.assert(
    fc.property(
      fc.nat(seeds.length - 1),
      fc.array(fc.noBias(mutation), { minLength: 1, maxLength: 6 }),
      (seed, mutations) => {
        writeFileSync(at('case'), mutated(seeds[seed], mutations));
        try {
          exercise(at('case'), at('out'));
        } catch (error) {
          if (!(error instanceof XbinError)) throw error;
          refused++;
        }
        expect(statSync(at('out'), { throwIfNoEntry: false })?.size ?? 0).toBeLessThan(2 ** 32);
      },
    ),
    { seed: Number(process.env.XBIN_FUZZ_SEED ?? 1), numRuns: CASES },
  );
  expect(refused).toBeGreaterThan(CASES / 100);
  expect(refused).toBeLessThan(CASES * 0.9);
});
