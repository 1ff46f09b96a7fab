import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { writeElf } from '../../src/formats/elf/edit/edit.js';
import { gnuHash } from '../../src/formats/elf/hash.js';
import { readSections } from '../../src/formats/elf/headers.js';
import { readElf } from '../../src/formats/elf/read.js';
import { symbolsOf } from '../../src/formats/elf/symbols.js';
import { namesOf, shortfall } from '../../src/formats/macho/edit.js';
import { exportsOf as trieOf } from '../../src/formats/macho/exports.js';
import { readCode } from '../../src/formats/macho/read.js';
import { writeMachO } from '../../src/formats/macho/write.js';
import { exportsOf } from '../../src/formats/pe/exports.js';
import { readPe } from '../../src/formats/pe/read.js';
import { withFile } from '../../src/formats/reader.js';
import { merge, thin } from '../../src/index.js';
import { signatureFault } from '../../src/signing/code/check-code.js';
import { signedSlice } from '../../src/signing/code/sign-slice.js';
import { dylib, UNIVERSAL } from '../support/apple.js';
import { sharedLibrary } from '../support/elf.js';
import { scratch, writeFiles } from '../support/files.js';
import { run } from '../support/run.js';
import { llvm } from '../support/tools.js';

const SEEDED = { seed: 20261220, numRuns: 150 };
const name = fc
  .string({ unit: 'binary', minLength: 1, maxLength: 150, size: 'max' })
  .filter((text) => !text.includes('\0'));
const names = (length) => fc.array(name, { minLength: length, maxLength: length });

test('a Mach-O edit reads back as made, is validly signed, and leaves the code untouched', () => {
  const folder = scratch();
  const slices = readCode(
    dylib(join(folder, 'a'), { archs: UNIVERSAL, needs: ['/b'], weak: ['/c'], rpaths: ['/r', '/s'] }),
  );
  const out = join(folder, 'out');
  const code = ({ path, offset }, { macho, size }) =>
    readFileSync(path).subarray(offset + macho.contentStart, offset + (macho.signature?.offset ?? size));
  const edits = fc.record({ id: name, dependencies: names(3), rpaths: fc.array(name, { maxLength: 4 }) });
  const settings = { identifier: 'a', flags: 0, runtime: 0, slots: new Map(), debuggable: false };
  fc.assert(
    fc.property(edits, (edit) => {
      fc.pre(slices.every(({ macho }) => shortfall(macho, edit, true) === 0));
      rmSync(out, { force: true });
      writeMachO(
        out,
        slices.map((slice) => signedSlice(slice, edit, settings)),
        'fat',
      );
      for (const [index, slice] of readCode(out).entries()) {
        expect(namesOf(slice.macho)).toEqual({ ...edit });
        expect(signatureFault(slice, { sealed: true })).toBeUndefined();
        expect(code(slice, slices[index]).equals(code(slices[index], slices[index]))).toBe(true);
      }
    }),
    SEEDED,
  );
});

test('ELF edits, one on another, read back as made and leave code and data untouched', () => {
  const folder = scratch();
  const linkers = [[], ['-fuse-ld=lld', `-B${llvm('')}`]];
  const needs = [sharedLibrary(join(folder, 'libb.so'))];
  const originals = linkers.map((flags, index) =>
    sharedLibrary(join(folder, `liba${index}.so`), { needs, runpath: '/old/path', flags: [...flags, '-nostdlib'] }),
  );
  const program = (path) => {
    const sections = withFile(path, (file) => readSections(file, readElf(path))).filter(({ type }) => type === 1);
    return sections.map(({ addr, offset, size }) => [addr, readFileSync(path).toString('hex', offset, offset + size)]);
  };
  const optional = fc.option(name, { nil: undefined });
  const edit = fc.record({ soname: name, needed: names(1), rpath: optional, runpath: optional });
  fc.assert(
    fc.property(fc.constantFrom(...originals), fc.array(edit, { minLength: 1, maxLength: 3 }), (original, edits) => {
      let path = original;
      for (const [index, each] of edits.entries()) {
        const out = join(folder, `out${index}`);
        writeElf(out, readElf(path), each);
        expect(readElf(out).names).toEqual({ ...each });
        path = out;
      }
      expect(program(path)).toEqual(program(original));
    }),
    SEEDED,
  );
});

test('merge and then thin returns each input', async () => {
  const folder = scratch();
  const objects = ['arm64', 'arm64e', 'x86_64', 'x86_64h', 'i386', 'armv7', 'armv7s'].map((arch) => {
    const path = join(folder, `${arch}.o`);
    run(llvm('clang'), [`--target=${arch}-apple-darwin`, '-xc', '-c', '-', '-o', path], {
      input: 'int f(void) { return 1; }',
    });
    return { arch, bytes: readFileSync(path) };
  });
  await fc.assert(
    fc.asyncProperty(
      fc.shuffledSubarray(objects, { minLength: 1 }),
      fc.uint8Array({ maxLength: 5000, size: 'max' }),
      async (chosen, tail) => {
        const inputs = Object.fromEntries(chosen.map(({ arch, bytes }) => [arch, Buffer.concat([bytes, tail])]));
        const work = writeFiles(scratch(), inputs);
        await merge(
          chosen.map(({ arch }) => join(work, arch)),
          join(work, 'fat'),
        );
        for (const { arch } of chosen) {
          await thin(join(work, 'fat'), { arch: [arch], out: join(work, 'thin') });
          expect(readFileSync(join(work, 'thin')).equals(inputs[arch])).toBe(true);
        }
      },
    ),
    { ...SEEDED, numRuns: 40 },
  );
});

test("each format's table finds exactly the names that the linker exported", () => {
  // Few letters, so that names are each other's beginnings, and their hashes meet.
  const symbol = fc.string({ unit: fc.constantFrom(...'aBb_'), minLength: 1, maxLength: 9 }).map((text) => `s${text}`);
  const exported = new Set(fc.sample(symbol, { ...SEEDED, numRuns: 1500 }));
  const source = (prefix = '') => [...exported].map((each) => `${prefix} int ${each} = 1;`).join('\n');
  const folder = scratch();
  const inElf = (style) => {
    const path = sharedLibrary(join(folder, `${style}.so`), { extra: source(), flags: [`-Wl,--hash-style=${style}`] });
    const symbols = symbolsOf(readElf(path));
    return (strings) => symbols.defines({ strings, at: 1, hash: gnuHash(strings, 1) });
  };
  const trie = trieOf(readCode(dylib(join(folder, 'a.dylib'), { source: source() }))[0]);
  const link = ['--target=x86_64-windows-msvc', '-fuse-ld=lld', '-nostdlib', '-shared', '-Wl,-noentry'];
  run(llvm('clang'), [...link, '-xc', '-', '-o', join(folder, 'a.dll')], { input: source('__declspec(dllexport)') });
  const table = exportsOf(readPe(join(folder, 'a.dll')));
  const lookUps = [inElf('gnu'), inElf('sysv'), (bytes) => trie.find(bytes, 0), (bytes) => table.byName(bytes, 1)];
  fc.assert(
    fc.property(fc.oneof(symbol, fc.constantFrom(...exported)), (text) => {
      expect(lookUps.map((find) => find(Buffer.from(`_${text}\0`)))).toEqual(Array(4).fill(exported.has(text)));
    }),
    { seed: 1, numRuns: 3000 },
  );
});
