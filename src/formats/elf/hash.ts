import { FormatError } from '../bytes.js';
import { MAX_NAME_SIZE } from '../names.js';
import type { FileReader } from '../reader.js';
import { DT_GNU_HASH, DT_HASH } from './constants.js';
import { type Elf, tableOffset } from './model.js';

export const MAX_SYMBOLS = 1 << 22;
const EM_S390 = 22;

/** A name in some file's string table, with its GNU hash. */
export interface SymbolName {
  strings: Buffer;
  at: number;
  hash: number;
}

/** The table through which the loader finds a file's symbols by name. */
export interface HashTable {
  /** How many symbols the file has. Absent if it exports none, since the table then does not tell. */
  count?: number;
  /** The first symbol that may have this name, or 0. */
  first(name: SymbolName): number;
  /** The one after it, or 0. */
  next(name: SymbolName, symbol: number): number;
}

export function gnuHash(strings: Buffer, at: number): number {
  const end = Math.min(strings.length, at + MAX_NAME_SIZE);
  let hash = 5381;
  for (let index = at; index < end && strings[index] !== 0; index++)
    hash = ((hash << 5) + hash + (strings[index] as number)) | 0;
  return hash;
}

function sysvHash({ strings, at }: SymbolName): number {
  const end = Math.min(strings.length, at + MAX_NAME_SIZE);
  let hash = 0;
  for (let index = at; index < end && strings[index] !== 0; index++) {
    hash = ((hash << 4) + (strings[index] as number)) | 0;
    hash = (hash ^ ((hash >>> 24) & 0xf0)) & 0x0fffffff;
  }
  return hash;
}

export function viewOf(file: FileReader, at: number, length: number, what: string): DataView {
  const { bytes } = file.read(at, length, what);
  return new DataView(bytes.buffer, bytes.byteOffset, length);
}

export function checkCount(file: FileReader, count: number): number {
  if (count > MAX_SYMBOLS) throw new FormatError(file.path, `its tables claim ${count} symbols`);
  return count;
}

export function readHashTable(file: FileReader, elf: Elf): HashTable | undefined {
  const gnu = tableOffset(elf, DT_GNU_HASH);
  if (gnu !== undefined) return readGnu(file, elf, gnu);
  const sysv = tableOffset(elf, DT_HASH);
  return sysv === undefined ? undefined : readSysv(file, elf, sysv);
}

function readGnu(file: FileReader, { wide, littleEndian }: Elf, start: number): HashTable {
  const header = file.read(start, 16, 'the hash table', littleEndian);
  const size = checkCount(file, header.u32(0));
  const firstHashed = header.u32(4);
  const bucketsAt = start + 16 + header.u32(8) * (wide ? 8 : 4);
  const buckets = viewOf(file, bucketsAt, size * 4, 'the hash table');
  let last = 0;
  for (let at = 0; at < size * 4; at += 4) last = Math.max(last, buckets.getUint32(at, littleEndian));
  if (last === 0 || last < firstHashed) return { first: () => 0, next: () => 0 };

  // The lowest bit of a hash ends its chain, and the last chain ends the symbols.
  const chainsAt = bucketsAt + size * 4 - firstHashed * 4;
  while ((file.read(chainsAt + checkCount(file, last) * 4, 4, 'the hash table', littleEndian).u32(0) & 1) === 0) last++;
  const chains = viewOf(file, chainsAt + firstHashed * 4, (last + 1 - firstHashed) * 4, 'the hash table');
  const hashOf = (symbol: number): number => chains.getInt32((symbol - firstHashed) * 4, littleEndian);
  const from = (symbol: number, hash: number): number => {
    for (let each = symbol; ; each++) {
      const stored = hashOf(each);
      if ((stored | 1) === (hash | 1)) return each;
      if (stored & 1) return 0;
    }
  };
  return {
    count: last + 1,
    first({ hash }) {
      const symbol = buckets.getUint32(((hash >>> 0) % size) * 4, littleEndian);
      return symbol === 0 || symbol < firstHashed ? 0 : from(symbol, hash);
    },
    next: ({ hash }, symbol) => (hashOf(symbol) & 1 ? 0 : from(symbol + 1, hash)),
  };
}

function readSysv(file: FileReader, { wide, littleEndian, machine }: Elf, start: number): HashTable {
  const isWide = wide && machine === EM_S390;
  const word = isWide ? 8 : 4;
  const header = file.read(start, 2 * word, 'the hash table', littleEndian);
  const size = checkCount(file, header.word(0, isWide));
  const count = checkCount(file, header.word(word, isWide));
  const table = file.read(start + 2 * word, (size + count) * word, 'the hash table', littleEndian);
  let steps = 0;
  const entry = (index: number): number => {
    const symbol = table.word(index * word, isWide);
    if (symbol >= count || steps++ > count) table.fail('a chain of the hash table does not end', index * word);
    return symbol;
  };
  return {
    count,
    first(name) {
      steps = 0;
      return size === 0 ? 0 : entry(sysvHash(name) % size);
    },
    next: (_name, symbol) => entry(size + symbol),
  };
}
