import type { ByteReader } from '../bytes.js';
import { compareNames, nameAt } from '../names.js';
import { withFile } from '../reader.js';
import { Memory } from './memory.js';
import type { Pe } from './model.js';

const DIRECTORY_SIZE = 40;
const MAX_EXPORTS = 1 << 20;
const MAX_FORWARDED_DLLS = 4096;

/** An export that is another DLL's, by name or by ordinal. */
export interface Forward {
  dll: string;
  symbol: string | number;
}

/** What a DLL or program exports. A look-up tells whether the symbol is there, or where it is forwarded to. */
export class Exports {
  private readonly base: number;
  private readonly addresses: ByteReader;
  private readonly pointers: ByteReader;
  private readonly ordinals: ByteReader;
  private readonly names: Buffer;
  private readonly namesStart: number;

  constructor(
    memory: Memory,
    private readonly directory: { address: number; size: number },
  ) {
    const header = memory.read(directory.address, DIRECTORY_SIZE);
    const [count, named] = [header.u32(20), header.u32(24)];
    if (Math.max(count, named) > MAX_EXPORTS) header.fail(`the export table claims ${Math.max(count, named)} symbols`);
    this.base = header.u32(16);
    this.addresses = memory.read(header.u32(28), count * 4);
    this.pointers = memory.read(header.u32(32), named * 4);
    this.ordinals = memory.read(header.u32(36), named * 2);
    let first = Infinity;
    let last = 0;
    const cover = (address: number): void => {
      first = Math.min(first, address);
      last = Math.max(last, address);
    };
    for (let index = 0; index < named; index++) cover(this.pointers.u32(index * 4));
    for (let index = 0; index < count; index++) if (this.isForward(index)) cover(this.addresses.u32(index * 4));
    this.names = memory.names(first, last);
    this.namesStart = first;
  }

  /** The names are sorted, and Windows relies on that too. */
  byName(names: Buffer, at: number): boolean | Forward {
    for (let low = 0, high = this.pointers.size / 4 - 1; low <= high; ) {
      const middle = (low + high) >> 1;
      const order = compareNames(names, at, this.names, this.pointers.u32(middle * 4) - this.namesStart);
      if (order === 0) return this.entry(this.ordinals.u16(middle * 2));
      if (order < 0) high = middle - 1;
      else low = middle + 1;
    }
    return false;
  }

  byOrdinal(ordinal: number): boolean | Forward {
    return this.entry(ordinal - this.base);
  }

  /** What is exported by name. A forwarded symbol has no address. */
  named(): { name: string; ordinal: number; address?: number }[] {
    return Array.from({ length: this.pointers.size / 4 }, (_, position) => {
      const index = this.ordinals.u16(position * 2);
      const name = nameAt(this.names, this.pointers.u32(position * 4) - this.namesStart);
      return {
        name,
        ordinal: this.base + index,
        address: this.isForward(index) ? undefined : this.addresses.u32(index * 4),
      };
    });
  }

  /** The DLLs that exports are forwarded to. */
  forwardedDlls(): string[] {
    const dlls = new Set<string>();
    for (let index = 0; index < this.addresses.size / 4 && dlls.size < MAX_FORWARDED_DLLS; index++) {
      const entry = this.entry(index);
      if (typeof entry === 'object') dlls.add(entry.dll);
    }
    return [...dlls];
  }

  private entry(index: number): boolean | Forward {
    if (index < 0 || index >= this.addresses.size / 4) return false;
    const address = this.addresses.u32(index * 4);
    if (!this.isForward(index)) return address !== 0;
    const text = nameAt(this.names, address - this.namesStart);
    const dot = text.lastIndexOf('.');
    if (dot <= 0) return false;
    const [module, symbol] = [text.slice(0, dot), text.slice(dot + 1)];
    return {
      dll: /\.(dll|exe|drv|sys|ocx|cpl|pyd)$/i.test(module) ? module : `${module}.dll`,
      symbol: /^#\d+$/.test(symbol) ? Number(symbol.slice(1)) : symbol,
    };
  }

  /** An address inside the export table is that of a text, not of code. */
  private isForward(index: number): boolean {
    const offset = this.addresses.u32(index * 4) - this.directory.address;
    return offset >= 0 && offset < this.directory.size;
  }
}

const tables = new WeakMap<Pe, Exports>();

/** Nothing for a file that exports nothing. */
export function exportsOf(pe: Pe): Exports | undefined {
  if (pe.exports.address === 0) return undefined;
  const table = tables.get(pe) ?? withFile(pe.path, (file) => new Exports(new Memory(file, pe), pe.exports));
  tables.set(pe, table);
  return table;
}
