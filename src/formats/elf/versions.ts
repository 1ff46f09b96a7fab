import type { ByteReader } from '../bytes.js';
import { nameAt } from '../names.js';
import type { FileReader } from '../reader.js';
import * as C from './constants.js';
import { MAX_SYMBOLS } from './hash.js';
import { layoutOf, readSections } from './headers.js';
import { dynamicValue, type Elf, tableOffset, type VersionNeed } from './model.js';
import { stringTable } from './strings.js';

/** A version's index has 15 bits. */
const MAX_VERSIONS = 0x7fff;

type Tables = Pick<Elf, 'dynamic' | 'segments' | 'littleEndian'>;

/** Walks the linked records of a version table. `budget` bounds a whole table, however its links are bent. */
function linked(
  file: FileReader,
  elf: Tables,
  start: number | undefined,
  size: number,
  budget: { left: number },
): ByteReader[] {
  const records: ByteReader[] = [];
  for (let at = start; at !== undefined; ) {
    const record = file.read(at, size, 'a symbol version', elf.littleEndian);
    if (budget.left-- === 0) record.fail('the symbol versions do not end');
    records.push(record);
    const next = record.u32(size - 4);
    at = next === 0 ? undefined : at + next;
  }
  return records;
}

export function readVersionNeeds(file: FileReader, elf: Tables): VersionNeed[] {
  const strings = stringTable(file, elf);
  const budget = { left: MAX_VERSIONS };
  return linked(file, elf, tableOffset(elf, C.DT_VERNEED), 16, budget).map((need) => ({
    file: strings.text(need.u32(4)),
    offset: need.fileOffset,
    fileName: need.u32(4),
    versions: linked(file, elf, need.fileOffset + need.u32(8), 16, budget).map((aux) => ({
      name: strings.text(aux.u32(8)),
      nameOffset: aux.u32(8),
      index: aux.u16(6),
      weak: (aux.u16(4) & C.VER_FLG_WEAK) !== 0,
    })),
  }));
}

/** The offsets in the string table of the versions that a library defines. */
export function definedVersionNames(file: FileReader, elf: Elf): number[] {
  const budget = { left: 2 * MAX_VERSIONS };
  return linked(file, elf, tableOffset(elf, C.DT_VERDEF), 20, budget).flatMap((definition) =>
    linked(file, elf, definition.fileOffset + definition.u32(12), 8, budget).map((aux) => aux.u32(0)),
  );
}

/** The versions that a library defines, by their index. `strings` is its string table. */
export function readDefinedVersions(file: FileReader, elf: Elf, strings: Buffer): Map<number, string> {
  const definitions = linked(file, elf, tableOffset(elf, C.DT_VERDEF), 20, { left: MAX_VERSIONS });
  return new Map(
    definitions.map((definition) => {
      const name = file.read(definition.fileOffset + definition.u32(12), 4, 'a symbol version', elf.littleEndian);
      return [definition.u16(4) & MAX_VERSIONS, nameAt(strings, name.u32(0))];
    }),
  );
}

/** The offset in the string table of each dynamic symbol's name; nothing if the file does not tell their number. */
export function symbolNames(file: FileReader, elf: Elf): number[] | undefined {
  const { sym } = layoutOf(elf);
  const offset = tableOffset(elf, C.DT_SYMTAB);
  const hash = tableOffset(elf, C.DT_HASH);
  const section = readSections(file, elf).find(
    ({ type, addr }) => type === C.SHT_DYNSYM && addr === dynamicValue(elf, C.DT_SYMTAB),
  );
  const count = section
    ? Math.floor(section.size / sym)
    : hash && file.read(hash, 8, 'the hash table', elf.littleEndian).u32(4);
  if (offset === undefined || !count || count > MAX_SYMBOLS) return undefined;
  const table = file.read(offset, count * sym, 'the symbol table', elf.littleEndian);
  return Array.from({ length: count }, (_, index) => table.u32(index * sym));
}
