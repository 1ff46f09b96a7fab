import type { SymbolName } from '../../formats/elf/hash.js';
import type { Elf } from '../../formats/elf/model.js';
import { type DynamicSymbols, symbolsOf } from '../../formats/elf/symbols.js';
import type { ElfImage } from '../elf/image.js';
import { BindingMemo } from './gap.js';

/** An import that none of a file's own libraries has. */
export interface Unbound {
  name: SymbolName;
  text: string;
  version?: string;
  /** Which of the file's libraries has to have that version. */
  library?: number;
}

const memo = new BindingMemo<Elf, Unbound[]>();

/** `libraries` stand in the order of the file's needs; those that are not in the bundle are absent. */
export function unboundByOwnLibraries(image: ElfImage, libraries: readonly (ElfImage | undefined)[]): Unbound[] {
  const files = libraries.map((library) => library?.elf);
  return memo.get(image.elf, files, () => bind(image, files));
}

/** The loader searches in a fixed order, but any order tells whether it finds a symbol. */
function bind({ elf, kind, system }: ElfImage, libraries: readonly (Elf | undefined)[]): Unbound[] {
  const own = symbolsOf(elf);
  if (!own) return [];
  const tables = libraries.map((library) => library && symbolsOf(library));
  const present = tables.filter((table) => table !== undefined);
  const versions: ({ version: string; library: number } | undefined)[] = [];
  for (const { file, versions: needed } of system === 'musl' ? [] : elf.versionNeeds)
    for (const { index, name } of needed) versions[index] = { version: name, library: elf.names.needed.indexOf(file) };

  const unbound: Unbound[] = [];
  for (const symbol of own.undefinedSymbols().concat(kind === 'executable' ? own.copiedSymbols() : [])) {
    const wanted = versions[own.versionIndex(symbol)];
    const table = wanted && tables[wanted.library];
    // Its version shows it to be from a library that is left to the system.
    if (wanted && !table) continue;
    const name = own.name(symbol);
    if (table ? table.defines(name, wanted?.version) : anyDefines(present, name, undefined)) continue;
    if (own.isUsed(symbol)) unbound.push({ name, text: own.text(symbol), ...wanted });
  }
  return unbound;
}

/** Moves the table that has it to the front, since the next name is likely there too. */
export function anyDefines(tables: DynamicSymbols[], name: SymbolName, version: string | undefined): boolean {
  for (let index = 0; index < tables.length; index++) {
    const table = tables[index] as DynamicSymbols;
    if (!table.defines(name, version)) continue;
    tables[index] = tables[0] as DynamicSymbols;
    tables[0] = table;
    return true;
  }
  return false;
}
