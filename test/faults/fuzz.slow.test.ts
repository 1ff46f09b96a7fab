import { readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { describeFile } from '../../src/bundle/platforms/detect.js';
import { writeElf } from '../../src/formats/elf/edit/edit.js';
import { symbolsNeeding } from '../../src/formats/elf/symbols.js';
import { writeMachO } from '../../src/formats/macho/write.js';
import { coffArchiveArch } from '../../src/formats/pe/archive.js';
import { exportsOf } from '../../src/formats/pe/exports.js';
import { readFileVersion, readManifest } from '../../src/formats/pe/resources.js';
import { sign, XbinError } from '../../src/index.js';
import { readMachOImages } from '../../src/loader/apple/image.js';
import { readElfImages } from '../../src/loader/elf/image.js';
import { elfSymbols } from '../../src/loader/symbols/elf.js';
import { machOSymbols } from '../../src/loader/symbols/macho.js';
import { peSymbols } from '../../src/loader/symbols/pe.js';
import { readPeImages } from '../../src/loader/windows/image.js';
import { signatureFault } from '../../src/signing/code/check-code.js';
import { signatureSettings } from '../../src/signing/code/settings.js';
import { signedSlice } from '../../src/signing/code/sign-slice.js';
import { editFault, unedited } from '../../src/signing/code/slice-edit.js';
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
    const source = 'int f(void), g(void); int (*p)(void) = g; int fa(void) { return f(); }';
    const imported = dylib(at('imported'), { source: 'int f(void) { return 1; } int g(void) { return 2; }' });
    const importing = (form) => dylib(at(form), { source, minOs: '13.0', flags: [form, imported], padding: false });
    return [
      importing('-fixup_chains'),
      importing('-no_fixup_chains'),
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
      compile(at('be'), 'powerpc-linux-gnu', '-shared', '-nostdlib', '-fuse-ld=lld', '-Wl,--hash-style=sysv'),
    ];
  },
  PE: (at) => {
    run('x86_64-w64-mingw32-gcc', ['-s', '-xc', '-', '-o', at('gnu.exe')], { input: 'int main(void) { return 0; }' });
    writeFiles(at(''), { 'a.rc': '1 VERSIONINFO FILEVERSION 14,1,0,0 BEGIN END\n2 24 { "<assembly/>" }' });
    run('x86_64-w64-mingw32-windres', [at('a.rc'), '-O', 'res', '-o', at('a.res')]);
    const exported = ['-Wl,-noentry,-export:f,-export:g=other.g,-export:h=other.#2', at('a.res')];
    return [
      at('gnu.exe'),
      compile(at('lld.dll'), 'i686-windows-msvc', '-shared', '-nostdlib', '-fuse-ld=lld', ...exported),
    ];
  },
  ar: (at) =>
    [
      ['darwin', 'arm64-apple-macos11'],
      ['darwin', 'arm64-apple-macos11', '-flto'],
      ['gnu', 'x86_64-linux-gnu'],
      ['coff', 'x86_64-windows-msvc'],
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

/** Looks the file's imports up in the file itself, and those of the seed that it was made from. */
function bindSymbols(rules, read, path, seed) {
  for (const to of read(path)) {
    rules.importedSymbols(to);
    for (const from of [to, ...read(seed)]) {
      const edges = from.needs.map((need) => ({ ...need, from, to, outcome: 'found' }));
      rules.findGaps([{ root: from, edges, loaded: new Map([['', to]]) }]);
    }
  }
}

/** Everything that fixup, verify and inspect do with a file's bytes. */
function exercise(path, seed, out) {
  describeFile(path);
  coffArchiveArch(path);
  bindSymbols(peSymbols, readPeImages, path, seed);
  bindSymbols(elfSymbols, readElfImages, path, seed);
  bindSymbols(machOSymbols, readMachOImages, path, seed);
  for (const { pe, fingerprint } of readPeImages(path)) {
    fingerprint();
    for (const name of ['f', 'g', 'z']) exportsOf(pe)?.byName(Buffer.from(name), 0);
    readManifest(pe);
    readFileVersion(pe);
  }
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
    return { path, bytes, places: [...bytes.keys()].filter((index) => bytes[index] !== 0) };
  });
  let refused = 0;
  fc.assert(
    fc.property(
      fc.nat(seeds.length - 1),
      fc.array(fc.noBias(mutation), { minLength: 1, maxLength: 6 }),
      (seed, mutations) => {
        writeFileSync(at('case'), mutated(seeds[seed], mutations));
        try {
          exercise(at('case'), seeds[seed].path, at('out'));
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
