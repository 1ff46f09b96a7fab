import { withFile } from '../reader.js';
import { Memory } from './memory.js';
import type { Pe } from './model.js';

const MAX_SYMBOLS = 1 << 20;
const HINT_SIZE = 2;
const ENTRIES_AT_ONCE = 64;

/** What a file takes from one DLL. */
export interface Imported {
  dll: string;
  /** Where each name is in `names`. */
  byName: number[];
  names: Buffer;
  byOrdinal: number[];
}

/** The imports and delay imports of a file. */
export function readImports(pe: Pe): Imported[] {
  return withFile(pe.path, (file) => {
    const memory = new Memory(file, pe);
    const budget = { left: MAX_SYMBOLS };
    const lists = pe.imports.map(({ name, lookup }) => ({ dll: name, ...readLookup(memory, pe, lookup, budget) }));
    const addresses = lists.flatMap(({ byName }) => byName);
    const first = addresses.reduce((least, each) => Math.min(least, each), Infinity);
    const names = memory.names(
      first,
      addresses.reduce((most, each) => Math.max(most, each), 0),
    );
    return lists.map((list) => ({ ...list, names, byName: list.byName.map((address) => address - first) }));
  });
}

function readLookup(
  memory: Memory,
  { wide }: Pe,
  start: number | undefined,
  budget: { left: number },
): Pick<Imported, 'byName' | 'byOrdinal'> {
  const found = { byName: [] as number[], byOrdinal: [] as number[] };
  if (!start) return found;
  const size = wide ? 8 : 4;
  for (let address = start; ; address += size * ENTRIES_AT_ONCE) {
    const entries = memory.read(address, size * ENTRIES_AT_ONCE);
    for (let at = 0; at < entries.size; at += size) {
      const value = entries.u32(at);
      if (entries.u8(at + size - 1) & 0x80) found.byOrdinal.push(value & 0xffff);
      else if (value === 0) return found;
      else found.byName.push(value + HINT_SIZE);
      if (budget.left-- === 0) entries.fail('the imported symbols do not end', at);
    }
  }
}
