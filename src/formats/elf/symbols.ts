import { FormatError } from '../bytes.js';
import { compareNames, MAX_TABLE_SIZE, nameAt } from '../names.js';
import { type FileReader, withFile } from '../reader.js';
import { DT_GNU_HASH, DT_HASH, DT_STRTAB, DT_SYMTAB, DT_VERDEF, DT_VERNEED, DT_VERSYM } from './constants.js';
import { checkCount, gnuHash, type HashTable, readHashTable, type SymbolName, viewOf } from './hash.js';
import { layoutOf } from './headers.js';
import { type Elf, tableOffset } from './model.js';
import { type Relocated, readRelocated } from './relocations.js';
import { stringTable } from './strings.js';
import { readDefinedVersions } from './versions.js';

const STB_LOCAL = 0;
const STB_GLOBAL = 1;
const VERSION_INDEX = 0x7fff;
const VERSION_HIDDEN = 0x8000;
/** Lower indexes mean that a symbol has no version. */
const FIRST_VERSION = 2;
const TABLES = [DT_GNU_HASH, DT_HASH, DT_SYMTAB, DT_STRTAB, DT_VERSYM, DT_VERDEF, DT_VERNEED];
/** Tables that lie further apart than this have something else between them. */
const [SPAN_PER_STRING_BYTE, SMALL_SPAN] = [4, 1 << 14];

/** The dynamic symbols of a file, as bytes. A symbol is its index. */
export class DynamicSymbols {
  private readonly versions: Map<number, string>;
  /** The versions that the file defines. */
  readonly versionNames: Set<string>;
  readonly count: number;
  private readonly strings: Buffer;
  private readonly symbols: DataView;
  private readonly versym?: DataView;
  private readonly size: number;
  private readonly infoAt: number;
  private readonly littleEndian: boolean;
  private relocations?: { found: Relocated | undefined };

  constructor(
    file: FileReader,
    private readonly elf: Elf,
    start: number,
    private readonly table: HashTable,
  ) {
    this.size = layoutOf(elf).sym;
    this.infoAt = elf.wide ? 4 : 12;
    this.littleEndian = elf.littleEndian;
    const highestUsed = (): number =>
      [...(this.relocated()?.used ?? [])].reduce((most, each) => Math.max(most, each), 0);
    this.count = checkCount(file, table.count ?? highestUsed() + 1);
    this.symbols = viewOf(file, start, this.count * this.size, 'the symbol table');
    const strings = stringTable(file, elf);
    if (strings.size > MAX_TABLE_SIZE)
      throw new FormatError(file.path, `its string table claims ${strings.size} bytes`);
    this.strings = strings.read(0, strings.size, 'the string table').bytes;
    const versym = tableOffset(elf, DT_VERSYM);
    this.versym = versym === undefined ? undefined : viewOf(file, versym, this.count * 2, 'the symbol versions');
    this.versions = readDefinedVersions(file, elf, this.strings);
    this.versionNames = new Set(this.versions.values());
    // A variable that a program copies from a library keeps its version there.
    for (const need of elf.versionNeeds) for (const { index, name } of need.versions) this.versions.set(index, name);
  }

  /** The undefined symbols. The weak ones among them may stay so. */
  undefinedSymbols(withWeak = false): number[] {
    const { symbols, size, infoAt, count } = this;
    const found: number[] = [];
    for (let symbol = 1, at = size + infoAt; symbol < count; symbol++, at += size)
      if (symbols.getUint16(at + 2) === 0 && (withWeak || symbols.getUint8(at) >> 4 === STB_GLOBAL)) found.push(symbol);
    return found;
  }

  /** The variables that a program copies from its libraries, and cannot do without. */
  copiedSymbols(): number[] {
    return (
      this.relocated()?.copied.filter((symbol) => symbol < this.count && this.binding(symbol) === STB_GLOBAL) ?? []
    );
  }

  /** The loader never looks for a symbol that no relocation names. */
  isUsed(symbol: number): boolean {
    return this.relocated()?.used.has(symbol) ?? true;
  }

  versionIndex(symbol: number): number {
    return (this.versym?.getUint16(symbol * 2, this.littleEndian) ?? 0) & VERSION_INDEX;
  }

  name(symbol: number): SymbolName {
    const at = this.nameOffset(symbol);
    return { strings: this.strings, at, hash: gnuHash(this.strings, at) };
  }

  text(symbol: number): string {
    return nameAt(this.strings, this.nameOffset(symbol));
  }

  /** Whether a reference to this name, in this version or in none, can bind here. */
  defines(name: SymbolName, version: string | undefined): boolean {
    for (let symbol = this.table.first(name); symbol !== 0; symbol = this.table.next(name, symbol)) {
      if (!this.isDefined(symbol) || compareNames(this.strings, this.nameOffset(symbol), name.strings, name.at) !== 0)
        continue;
      const entry = this.versym?.getUint16(symbol * 2, this.littleEndian) ?? 0;
      const index = entry & VERSION_INDEX;
      const isDefault = (entry & VERSION_HIDDEN) === 0;
      // A reference from before the library had versions takes its oldest one.
      if (version === undefined ? isDefault || index <= FIRST_VERSION : index < FIRST_VERSION && isDefault) return true;
      if (version !== undefined && this.versions.get(index) === version) return true;
    }
    return false;
  }

  /** How many leading bytes the name has in common with the nearest one that is defined here. */
  likeness({ strings, at }: SymbolName): number {
    let most = 0;
    for (let symbol = 1; symbol < this.count; symbol++) {
      const own = this.nameOffset(symbol);
      let length = 0;
      while (strings[at + length] && strings[at + length] === this.strings[own + length]) length++;
      if (length > most && this.isDefined(symbol)) most = length;
    }
    return most;
  }

  private isDefined(symbol: number): boolean {
    return this.symbols.getUint16(symbol * this.size + this.infoAt + 2) !== 0 && this.binding(symbol) !== STB_LOCAL;
  }

  private binding(symbol: number): number {
    return this.symbols.getUint8(symbol * this.size + this.infoAt) >> 4;
  }

  private nameOffset(symbol: number): number {
    return this.symbols.getUint32(symbol * this.size, this.littleEndian);
  }

  private relocated(): Relocated | undefined {
    this.relocations ??= { found: withFile(this.elf.path, (file) => readRelocated(file, this.elf)) };
    return this.relocations.found;
  }
}

const tables = new WeakMap<Elf, DynamicSymbols | undefined>();

/** Nothing for a static program, or a file with a kind of hash table that xbin does not read. */
export function symbolsOf(elf: Elf): DynamicSymbols | undefined {
  const read = (file: FileReader): DynamicSymbols | undefined => {
    const start = tableOffset(elf, DT_SYMTAB);
    if (start === undefined) return undefined;
    holdTables(file, elf);
    const table = readHashTable(file, elf);
    return table && new DynamicSymbols(file, elf, start, table);
  };
  if (!tables.has(elf)) tables.set(elf, withFile(elf.path, read));
  return tables.get(elf);
}

/** Linkers put the tables side by side, in one order or another. An edit may have moved one far away. */
function holdTables(file: FileReader, elf: Elf): void {
  const strings = stringTable(file, elf);
  const starts = TABLES.map((tag) => tableOffset(elf, tag) ?? strings.offset);
  const start = Math.min(...starts);
  const size = Math.max(strings.offset + strings.size, ...starts) - start;
  if (size < Math.min(SPAN_PER_STRING_BYTE * strings.size + SMALL_SPAN, MAX_TABLE_SIZE)) file.hold(start, size);
}

/** The symbols that make the file need the version with this index. */
export function symbolsNeeding(elf: Elf, index: number): string[] {
  const symbols = symbolsOf(elf);
  if (!symbols) return [];
  const all = Array.from({ length: symbols.count }, (_, symbol) => symbol);
  return all.filter((symbol) => symbols.versionIndex(symbol) === index).map((symbol) => symbols.text(symbol));
}
