import { FormatError, hex } from '../bytes.js';
import { type FileReader, withFile } from '../reader.js';
import { PE32_PLUS, sectionAt } from './fields.js';
import type { Pe, Section } from './model.js';

export const MACHINES: Record<number, string> = { 332: 'i686', 452: 'armv7', 34404: 'x86_64', 43620: 'aarch64' };
export const ARCHITECTURES: readonly string[] = Object.values(MACHINES);

const PE32 = 0x10b;
const IMAGE_FILE_DLL = 0x2000;
const IMAGE_SCN_MEM_DISCARDABLE = 0x02000000;
const IMAGE_SCN_MEM_EXECUTE = 0x20000000;
const COMIMAGE_FLAGS_ILONLY = 0x1;
const DIRECTORY = { export: 0, import: 1, resource: 2, security: 4, delayImport: 13, clr: 14 } as const;
const SECTION_SIZE = 40;
const MAX_IMPORTS = 4096;
const MAX_IMPORT_TABLE_SIZE = 16 << 20;
const GNU_LINKER_VERSION = 2;

/** Reads the headers and the import tables of a Windows program or DLL. Any other file gives nothing. */
export function readPe(path: string): Pe | undefined {
  return withFile(path, (file) => {
    const dos = file.peek(64);
    if (dos.length < 64 || dos.toString('latin1', 0, 2) !== 'MZ') return undefined;
    const start = dos.readUInt32LE(60);
    // A DOS program, or text that happens to start with these letters.
    if (start + 4 > file.size || file.read(start, 4, 'the signature').bytes.toString('latin1') !== 'PE\0\0')
      return undefined;
    return parsePe(file, start + 4);
  });
}

function parsePe(file: FileReader, start: number): Pe {
  const coff = file.read(start, 20, 'the COFF header', true);
  const optional = file.read(start + 20, coff.u16(16), 'the optional header', true);
  const magic = optional.u16(0);
  if (magic !== PE32 && magic !== PE32_PLUS) optional.fail(`the optional header has the unknown kind ${hex(magic)}`);
  const wide = magic === PE32_PLUS;
  const directories = wide ? 112 : 96;
  const directory = (index: number): number =>
    index < optional.u32(directories - 4) ? optional.u32(directories + 8 * index) : 0;

  const table = file.read(start + 20 + optional.size, coff.u16(2) * SECTION_SIZE, 'the section table', true);
  const sections = Array.from({ length: coff.u16(2) }, (_, index): Section => {
    const header = table.part(index * SECTION_SIZE, SECTION_SIZE);
    const [name, size, offset] = [header.text(0, 8), header.u32(16), header.u32(20)];
    if (size > 0) file.check(offset, size, `the section ${name}`);
    const discardable = (header.u32(36) & IMAGE_SCN_MEM_DISCARDABLE) !== 0;
    const isCode = (header.u32(36) & IMAGE_SCN_MEM_EXECUTE) !== 0;
    return { name, virtualSize: header.u32(8), virtualAddress: header.u32(12), offset, size, discardable, isCode };
  });
  const from = (rva: number): FileReader => {
    const section = sectionAt(sections, rva);
    if (!section) throw new FormatError(file.path, `the address ${hex(rva)} is in no section`);
    return file.part(
      section.offset + rva - section.virtualAddress,
      section.virtualAddress + section.size - rva,
      'a table',
    );
  };

  const imageBase = optional.word(wide ? 24 : 28, wide);
  const imports: Pe['imports'] = [];
  for (const delayed of [false, true]) {
    const rva = directory(delayed ? DIRECTORY.delayImport : DIRECTORY.import);
    const size = delayed ? 32 : 20;
    for (let at = 0; rva !== 0 && at + size <= from(rva).size; at += size) {
      const descriptor = from(rva).read(at, size, 'an import', true);
      const name = descriptor.u32(delayed ? 4 : 12);
      if (name === 0) break;
      if (imports.length === MAX_IMPORTS) descriptor.fail('the imports do not end');
      // The oldest delay imports hold addresses where later ones hold offsets.
      const isAddress = delayed && (descriptor.u32(0) & 1) === 0 && name >= imageBase;
      // Without a list of its own, the table of addresses is the list, unless it was filled in beforehand.
      const list = delayed
        ? descriptor.u32(16)
        : descriptor.u32(0) || (descriptor.u32(4) === 0 ? descriptor.u32(16) : 0);
      imports.push({ name: from(isAddress ? name - imageBase : name).text(0), delayed, lookup: isAddress ? 0 : list });
    }
  }

  const importTable = sections.find(({ name }) => name === '.idata');
  if (importTable && optional.u8(2) === GNU_LINKER_VERSION && directory(DIRECTORY.delayImport) === 0) {
    imports.push(...unlistedDelayImports(file, importTable, imports));
  }

  const exports = directory(DIRECTORY.export);
  const clr = directory(DIRECTORY.clr);
  return {
    path: file.path,
    size: file.size,
    arch: MACHINES[coff.u16(0)] ?? `machine-${hex(coff.u16(0))}`,
    isDll: (coff.u16(18) & IMAGE_FILE_DLL) !== 0,
    isManagedOnly: clr !== 0 && (from(clr).read(16, 4, 'the .NET header', true).u32(0) & COMIMAGE_FLAGS_ILONLY) !== 0,
    subsystemVersion: `${optional.u16(48)}.${optional.u16(50)}`,
    hasSymbols: coff.u32(12) > 0,
    isSigned: directory(DIRECTORY.security) !== 0,
    wide,
    linkerVersion: `${optional.u8(2)}.${optional.u8(3)}`,
    sections,
    imports,
    exports: { address: exports, size: exports && optional.u32(directories + 4) },
    resources: directory(DIRECTORY.resource),
  };
}

/** GNU ld leaves the directory of delay imports empty. Their DLLs' names stand among those of the other imports. */
function unlistedDelayImports(file: FileReader, { offset, size }: Section, listed: Pe['imports']): Pe['imports'] {
  const { bytes } = file.read(offset, Math.min(size, MAX_IMPORT_TABLE_SIZE), 'the import table');
  const names = new Set(bytes.toString('latin1').match(/(?<=\0)[\w .+-]{1,250}\.dll(?=\0)/gi));
  for (const { name } of listed) names.delete(name);
  return [...names].slice(0, MAX_IMPORTS).map((name) => ({ name, delayed: true }));
}
