import type { ByteReader } from '../bytes.js';
import type { FileReader } from '../reader.js';
import { ByteWriter } from '../writer.js';
import { DT_NULL } from './constants.js';
import type { DynamicEntry, Elf, Encoding, Section, Segment } from './model.js';

/** The sizes of records, and the places of the fields of `Elf_Ehdr` that an edit changes. */
const LAYOUT_32 = { word: 4, ehdr: 52, phdr: 32, shdr: 40, dyn: 8, sym: 16, phoff: 28, shoff: 32, phnum: 44 };
const LAYOUT_64 = { word: 8, ehdr: 64, phdr: 56, shdr: 64, dyn: 16, sym: 24, phoff: 32, shoff: 40, phnum: 56 };

export function layoutOf({ wide }: Encoding): Readonly<typeof LAYOUT_64> {
  return wide ? LAYOUT_64 : LAYOUT_32;
}

export function records(table: ByteReader, size: number): ByteReader[] {
  const parts: ByteReader[] = [];
  for (let at = 0; at + size <= table.size; at += size) parts.push(table.part(at, size));
  return parts;
}

export function parseSegment(phdr: ByteReader, wide: boolean): Segment {
  const word = wide ? 8 : 4;
  return {
    type: phdr.u32(0),
    flags: phdr.u32(wide ? 4 : 24),
    offset: phdr.word(word, wide),
    vaddr: phdr.word(2 * word, wide),
    filesz: phdr.word(4 * word, wide),
    memsz: phdr.word(5 * word, wide),
    align: phdr.word(phdr.size - word, wide),
  };
}

export function segmentBytes({ wide, littleEndian }: Encoding, segment: Segment): Buffer {
  const { word, phdr } = layoutOf({ wide, littleEndian });
  const record = new ByteWriter(Buffer.alloc(phdr), littleEndian)
    .u32(0, segment.type)
    .u32(wide ? 4 : 24, segment.flags);
  [segment.offset, segment.vaddr, segment.vaddr, segment.filesz, segment.memsz].forEach((value, index) => {
    record.word((index + 1) * word, value, wide);
  });
  return record.word(phdr - word, segment.align, wide).bytes;
}

/** Loaders ignore sections, so a table that is absent or unusable gives none. */
export function readSections(file: FileReader, elf: Elf): Section[] {
  const { word, shdr, phnum } = layoutOf(elf);
  const header = file.read(0, phnum + 8, 'the ELF header', elf.littleEndian);
  const size = header.u16(phnum + 4) * shdr;
  if (elf.shoff === 0 || header.u16(phnum + 2) !== shdr || elf.shoff + size > file.size) return [];
  return records(file.read(elf.shoff, size, 'the section headers', elf.littleEndian), shdr).map((record) => {
    const field = (index: number): number => record.word(8 + index * word, elf.wide);
    const addralign = record.word(shdr - 2 * word, elf.wide);
    return {
      type: record.u32(4),
      flags: field(0),
      addr: field(1),
      offset: field(2),
      size: field(3),
      addralign,
      bytes: record.bytes,
    };
  });
}

/** The section's header with a new place and size. */
export function movedSectionBytes(elf: Encoding, { bytes, addr, offset, size }: Section): Buffer {
  const { word } = layoutOf(elf);
  const record = new ByteWriter(Buffer.from(bytes), elf.littleEndian);
  return record
    .word(8 + word, addr, elf.wide)
    .word(8 + 2 * word, offset, elf.wide)
    .word(8 + 3 * word, size, elf.wide).bytes;
}

/** The entries before the closing `DT_NULL`. */
export function parseDynamic(table: ByteReader, encoding: Encoding): DynamicEntry[] {
  const { wide } = encoding;
  const { word, dyn } = layoutOf(encoding);
  const entries: DynamicEntry[] = [];
  for (let at = 0; at + dyn <= table.size; at += dyn) {
    const tag = table.word(at, wide);
    if (tag === DT_NULL) return entries;
    entries.push({ tag, value: wide ? table.big(at + word) : BigInt(table.u32(at + word)) });
  }
  return table.fail('the dynamic section does not end');
}

/** Zeros fill the rest of `size`, and close the table. */
export function dynamicBytes(elf: Encoding, entries: readonly DynamicEntry[], size: number): Buffer {
  const { word, dyn } = layoutOf(elf);
  const table = new ByteWriter(Buffer.alloc(size), elf.littleEndian);
  entries.forEach(({ tag, value }, index) => {
    table.word(index * dyn, tag, elf.wide).word(index * dyn + word, BigInt.asUintN(8 * word, value), elf.wide);
  });
  return table.bytes;
}
