import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { editedHeader, namesOf, shortfall } from '../../src/formats/macho/edit.js';
import { layOut } from '../../src/formats/macho/fat.js';
import { readMachO } from '../../src/formats/macho/read.js';
import { copiedSlice, writeMachO } from '../../src/formats/macho/write.js';
import { dylib, executable, loadCommands, UNIVERSAL } from '../support/apple.js';
import { scratch, writeFiles } from '../support/files.js';
import { run } from '../support/run.js';
import { llvm } from '../support/tools.js';

function object(folder, target, flags = []) {
  const path = join(folder, `${target}.o`);
  writeFiles(folder, { 'a.c': 'int answer(void) { return 42; }\n' });
  run(llvm('clang'), [`--target=${target}`, '-c', ...flags, join(folder, 'a.c'), '-o', path]);
  return path;
}

/** No linker here writes PowerPC or 32-bit libraries, so LLVM assembles one from a description. */
function described({ cputype, littleEndian, commands = '' }) {
  const folder = scratch();
  const yaml = `--- !mach-o
IsLittleEndian: ${littleEndian}
FileHeader: { magic: 0xFEEDFACE, cputype: ${cputype}, cpusubtype: ${cputype === 7 ? 3 : 0}, filetype: 6, ncmds: 3, sizeofcmds: 216, flags: 0 }
LoadCommands:
  - { cmd: LC_SEGMENT, cmdsize: 124, segname: __TEXT, vmaddr: 0, vmsize: 4096, fileoff: 0, filesize: 1028, maxprot: 5, initprot: 5, nsects: 1, flags: 0,
      Sections: [{ sectname: __text, segname: __TEXT, addr: 1024, size: 4, offset: 1024, align: 2, reloff: 0, nreloc: 0, flags: 0, reserved1: 0, reserved2: 0, reserved3: 0, content: 4E800020 }] }
  - { cmd: LC_ID_DYLIB, cmdsize: 44, dylib: { name: 24, timestamp: 1, current_version: 1, compatibility_version: 1 }, Content: /old/libold.dylib }
${commands || '  - { cmd: LC_LOAD_DYLIB, cmdsize: 48, dylib: { name: 24, timestamp: 1, current_version: 1, compatibility_version: 1 }, Content: /old/libdep.dylib }'}
`;
  writeFiles(folder, { 'lib.yaml': yaml });
  run(llvm('yaml2obj'), [join(folder, 'lib.yaml'), '-o', join(folder, 'lib.dylib')]);
  return join(folder, 'lib.dylib');
}

function edit(path, names) {
  const out = join(scratch(), 'edited');
  const slices = readMachO(path).slices.map((slice) => copiedSlice(slice, editedHeader(slice.macho, names)));
  writeMachO(out, slices, 'thin');
  return out;
}

describe('reading', () => {
  test('a universal library', () => {
    const options = { archs: UNIVERSAL, id: '@rpath/liba.dylib', needs: ['/x/libb.dylib'], weak: ['/x/libw.dylib'] };
    const { container, slices } = readMachO(dylib(join(scratch(), 'a'), { ...options, rpaths: ['/r'], minOs: '12.3' }));
    expect(container).toBe('fat');
    expect(slices.map(({ arch }) => arch)).toEqual(UNIVERSAL);
    for (const { macho } of slices) {
      expect(macho.fileType).toBe('library');
      expect(macho.builds).toEqual([{ platform: 'macos', minOs: '12.3', sdk: '13.0' }]);
      expect(macho.dependencies.map(({ link }) => link)).toEqual(['load', 'load', 'weak']);
      expect(namesOf(macho)).toEqual({
        id: '@rpath/liba.dylib',
        dependencies: ['/usr/lib/libSystem.B.dylib', '/x/libb.dylib', '/x/libw.dylib'],
        rpaths: ['/r'],
      });
    }
  });

  test.each([
    ['i386-apple-macos10.9', 'i386', 'macos'],
    ['armv7s-apple-ios9', 'armv7s', 'ios'],
    ['x86_64-apple-ios10-simulator', 'x86_64', 'ios-simulator'],
    ['arm64-apple-ios15-simulator', 'arm64', 'ios-simulator'],
    ['arm64e-apple-ios15', 'arm64e', 'ios'],
  ])('an object and an archive for %s', (target, arch, platform) => {
    const folder = scratch();
    const path = object(folder, target);
    run(llvm('llvm-ar'), ['rcs', join(folder, 'lib.a'), path]);
    const expected = { arch, macho: { fileType: 'object', builds: [{ platform }] } };
    expect(readMachO(path).slices).toMatchObject([{ ...expected, isArchive: false }]);
    expect(readMachO(join(folder, 'lib.a')).slices).toMatchObject([{ ...expected, isArchive: true }]);
  });

  test.each(['arm64', 'arm64e', 'x86_64'])('an archive of %s bitcode', (arch) => {
    const folder = scratch();
    run(llvm('llvm-ar'), ['rcs', join(folder, 'lib.a'), object(folder, `${arch}-apple-macos11`, ['-flto'])]);
    expect(readMachO(join(folder, 'lib.a')).slices).toMatchObject([{ arch, isArchive: true }]);
  });

  test('a Java class, an ELF archive, a script and an empty file are not Mach-O', () => {
    const folder = writeFiles(scratch(), {
      class: Buffer.from('cafebabe00000034000a', 'hex'),
      script: '#!/bin/sh\n',
      empty: '',
    });
    run(llvm('llvm-ar'), ['rcs', join(folder, 'elf.a'), object(folder, 'x86_64-linux-gnu')]);
    for (const name of ['class', 'script', 'empty', 'elf.a']) expect(readMachO(join(folder, name))).toBeUndefined();
  });

  test.each([20, 200, 5000])('a file cut at %i bytes is an error that names it and the offset', (length) => {
    const path = executable(join(scratch(), 'cut'));
    writeFileSync(path, readFileSync(path).subarray(0, length));
    expect(() => readMachO(path)).toThrow(/cut: .* at offset 0x\w+\) runs past the end.*damaged or cut short/);
  });
});

describe('editing', () => {
  const names = { id: '@rpath/a-much-longer-name.dylib', dependencies: ['@rpath/é.dylib'], rpaths: ['@loader_path'] };

  test.each([
    ['ppc', 18, false],
    ['i386', 7, true],
  ])('a 32-bit %s library', (arch, cputype, littleEndian) => {
    const path = described({ cputype, littleEndian });
    const edited = edit(path, names);
    expect(loadCommands(edited, arch)).toEqual({ id: names.id, needs: names.dependencies, rpaths: names.rpaths });
    expect(readFileSync(edited).subarray(1024)).toEqual(readFileSync(path).subarray(1024));
  });

  test('gives the load commands that llvm-install-name-tool gives', () => {
    const path = dylib(join(scratch(), 'a'), { archs: ['x86_64'], needs: ['/x/libb.dylib'], rpaths: ['/one', '/two'] });
    const edited = edit(path, {
      id: '@rpath/a',
      dependencies: ['/usr/lib/libSystem.B.dylib', '@rpath/b'],
      rpaths: ['/two', '@loader_path'],
    });
    const flags = [
      '-id',
      '@rpath/a',
      '-change',
      '/x/libb.dylib',
      '@rpath/b',
      '-rpath',
      '/one',
      '/1',
      '-rpath',
      '/two',
      '@loader_path',
    ];
    copyFileSync(path, `${path}.llvm`);
    run(llvm('llvm-install-name-tool'), [...flags, `${path}.llvm`]);
    run(llvm('llvm-install-name-tool'), ['-rpath', '/1', '/two', `${path}.llvm`]);
    // LLVM also lays out the symbol tables anew, so only the commands with names compare.
    const named = (file) =>
      run(llvm('llvm-otool'), ['-l', file])
        .split('Load command')
        .filter((text) => /DYLIB|RPATH/.test(text));
    expect(named(edited)).toHaveLength(5);
    expect(named(edited)).toEqual(named(`${path}.llvm`));
  });

  test('a dylib_use_command keeps its form and its flags', () => {
    const payload = [1, 0, 0, 0, ...Buffer.from('/old/libdep.dylib\0\0\0')];
    const commands = `  - { cmd: LC_LOAD_DYLIB, cmdsize: 48, dylib: { name: 28, timestamp: 0x1a741800, current_version: 1, compatibility_version: 1 }, PayloadBytes: [${payload}] }`;
    const [{ macho }] = readMachO(edit(described({ cputype: 7, littleEndian: true, commands }), names)).slices;
    const [{ name, link, command }] = macho.dependencies;
    expect({ name, link }).toEqual({ name: '@rpath/é.dylib', link: 'weak' });
    expect([8, 12, 24].map((at) => command.bytes.readUInt32LE(at))).toEqual([28, 0x1a741800, 1]);
  });

  test('the room counts dropped rpaths and a signature command that has to be added', () => {
    const long = `/${'r'.repeat(200)}`;
    const [{ macho }] = readMachO(
      executable(join(scratch(), 'a'), { archs: ['x86_64'], rpaths: [long], padding: false }),
    ).slices;
    const withRpaths = (...rpaths) => ({ ...namesOf(macho), rpaths });
    expect(shortfall(macho, withRpaths(`/${'s'.repeat(200)}`), false)).toBe(0);
    const short = shortfall(macho, withRpaths(long, `${long}2`), false);
    expect(short).toBeGreaterThan(0);
    expect(shortfall(macho, withRpaths(long, `${long}2`), true)).toBe(short + 16);
  });
});

describe('fat layout', () => {
  const entry = (arch, cputype, cpusubtype, align, size = 100) => ({ arch, cputype, cpusubtype, align, size });

  test('one CPU sorts by subtype, arm64 goes last, the rest by alignment', () => {
    const entries = [
      entry('arm64e', 0x100000c, 0x80000002, 2),
      entry('arm64', 0x100000c, 0, 2),
      entry('armv7s', 12, 11, 14),
      entry('armv7', 12, 9, 14),
      entry('i386', 7, 3, 12),
    ];
    const { header, parts } = layOut(entries, 'fat');
    expect(parts.map((part) => part.entry.arch)).toEqual(['i386', 'armv7', 'armv7s', 'arm64', 'arm64e']);
    expect(parts.map(({ offset }) => offset)).toEqual([4096, 16384, 32768, 32868, 32968]);
    expect(header.readUInt32BE(8 + 4 * 20 + 4)).toBe(0x80000002);
  });

  test('offsets past 4 GiB get the 64-bit header', () => {
    const { header } = layOut(
      [entry('x86_64', 0x1000007, 3, 12, 2 ** 32 - 1), entry('arm64', 0x100000c, 0, 14)],
      'fat',
    );
    expect(header.readUInt32BE(0)).toBe(0xcafebabf);
    expect(header.readBigUInt64BE(8 + 32 + 8)).toBe(2n ** 32n + 16384n);
  });

  test('the 64-bit header reads back, in LLVM too', () => {
    const out = join(scratch(), 'fat64');
    const { slices } = readMachO(executable(join(scratch(), 'a'), { archs: UNIVERSAL }));
    writeMachO(
      out,
      slices.map((slice) => copiedSlice(slice)),
      'fat64',
    );
    expect(readMachO(out)).toMatchObject({
      container: 'fat64',
      slices: slices.map(({ arch, size }) => ({ arch, size })),
    });
    expect(run(llvm('llvm-objdump'), ['--macho', '--universal-headers', out])).toContain('FAT_MAGIC_64');
  });
});
