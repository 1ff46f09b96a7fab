import { ByteReader } from '../bytes.js';
import { Cursor, LC_DYLD_CHAINED_FIXUPS, LC_DYLD_EXPORTS_TRIE, LC_DYLD_INFO, linkEditTable } from './link-edit.js';
import type { CodeSlice } from './model.js';
import { withSlice } from './read.js';

const EXPORT_FIELD = 40;
const EXPORT_SYMBOL_FLAGS_REEXPORT = 0x8;

/** A symbol that a library hands on from the one that it links with this ordinal, where it has this name. */
export interface Reexport {
  ordinal: number;
  names: Buffer;
  at: number;
}

/** The tree in which dyld looks up what a library exports. */
export class ExportTrie {
  private readonly cursor: Cursor;

  constructor(table: ByteReader) {
    this.cursor = new Cursor(table);
  }

  /** Whether the name at `at` in `names` is exported, or where it comes from. */
  find(names: Buffer, at: number): boolean | Reexport {
    const { cursor } = this;
    if (cursor.bytes.length === 0) return false;
    cursor.at = 0;
    // Each step takes at least one byte of the name, so a loop in the tree cannot hold it.
    for (let rest = at; rest >= 0; ) {
      const terminalSize = cursor.number();
      if (!names[rest] && terminalSize > 0) return this.terminal(names, at);
      cursor.at += terminalSize;
      rest = this.descend(names, rest);
    }
    return false;
  }

  private terminal(names: Buffer, at: number): true | Reexport {
    const { cursor } = this;
    if ((cursor.number() & EXPORT_SYMBOL_FLAGS_REEXPORT) === 0) return true;
    const ordinal = cursor.number();
    return cursor.bytes[cursor.at] ? { ordinal, names: cursor.bytes, at: cursor.at } : { ordinal, names, at };
  }

  /** Moves to the child whose label continues the name. Gives the place of the name's rest, or -1. */
  private descend(names: Buffer, rest: number): number {
    const { cursor } = this;
    const { bytes } = cursor;
    for (let children = cursor.byte(); children > 0; children--) {
      let length = 0;
      while (names[rest + length] && names[rest + length] === bytes[cursor.at + length]) length++;
      const matches = length > 0 && bytes[cursor.at + length] === 0;
      cursor.at += length;
      cursor.skipName();
      const child = cursor.number();
      if (!matches) continue;
      cursor.at = child;
      return rest + length;
    }
    return -1;
  }
}

const tries = new WeakMap<CodeSlice, ExportTrie | undefined>();

/** Nothing for a file from before macOS 10.6, which has only a symbol table. */
export function exportsOf(slice: CodeSlice): ExportTrie | undefined {
  if (!tries.has(slice)) {
    const { macho } = slice;
    const isChained = macho.commands.some(({ cmd }) => LC_DYLD_CHAINED_FIXUPS.includes(cmd));
    const table = withSlice(
      slice,
      (bytes) =>
        linkEditTable(bytes, macho, LC_DYLD_EXPORTS_TRIE, 8) ??
        linkEditTable(bytes, macho, LC_DYLD_INFO, EXPORT_FIELD) ??
        (isChained ? new ByteReader(Buffer.alloc(0), slice.path, 0, true) : undefined),
    );
    tries.set(slice, table && new ExportTrie(table));
  }
  return tries.get(slice);
}
