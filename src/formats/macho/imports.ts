import { type ByteReader, hex } from '../bytes.js';
import { Cursor, LC_DYLD_CHAINED_FIXUPS, LC_DYLD_INFO, linkEditTable } from './link-edit.js';
import type { CodeSlice } from './model.js';
import { withSlice } from './read.js';

/**
 * Takes an import, whose name is at `at` in `names`. `ordinal` counts the linked libraries from 1; anything lower means
 * the file itself, its program, or a search of the whole process.
 */
export type ImportVisitor = (names: Buffer, at: number, ordinal: number, isWeak: boolean) => void;

const BIND_FIELD = 16;
const LAZY_BIND_FIELD = 32;

// The BIND_OPCODE_ constants of <mach-o/loader.h>, in the upper half of a byte.
const DONE = 0x0;
const SET_ORDINAL_IMM = 0x1;
const SET_ORDINAL_ULEB = 0x2;
const SET_SPECIAL = 0x3;
const SET_SYMBOL = 0x4;
const DO_BIND = 0x9;
const THREADED = 0xd;
/** How many numbers follow each opcode that does not name a symbol or a library. */
const OPERANDS = [0, 0, 0, 0, 0, 0, 1, 1, 1, 0, 1, 0, 2];
const WEAK_IMPORT = 0x1;

/** Visits what a slice imports, at launch or at its first call. Files from before macOS 10.6 have neither table. */
export function visitImports(slice: CodeSlice, visit: ImportVisitor): void {
  const [chained, eager, lazy] = withSlice(slice, (bytes) => [
    linkEditTable(bytes, slice.macho, LC_DYLD_CHAINED_FIXUPS, 8),
    linkEditTable(bytes, slice.macho, LC_DYLD_INFO, BIND_FIELD),
    linkEditTable(bytes, slice.macho, LC_DYLD_INFO, LAZY_BIND_FIELD),
  ]);
  if (chained && chained.size > 0) visitChained(chained, visit);
  if (eager) visitOpcodes(new Cursor(eager), false, visit);
  if (lazy) visitOpcodes(new Cursor(lazy), true, visit);
}

function visitOpcodes(cursor: Cursor, isLazy: boolean, visit: ImportVisitor): void {
  let ordinal = 0;
  let name = -1;
  let isWeak = false;
  // One symbol is often bound in many places.
  let isNew = false;
  while (cursor.at < cursor.bytes.length) {
    const byte = cursor.byte();
    const opcode = byte >> 4;
    const immediate = byte & 0xf;
    // Each lazy bind ends in this.
    if (opcode === DONE && !isLazy) return;
    if (opcode > THREADED) cursor.fail(`the bind opcode ${hex(byte)} is unknown`);
    if (opcode === SET_ORDINAL_IMM) ordinal = immediate;
    else if (opcode === SET_ORDINAL_ULEB) ordinal = cursor.number();
    else if (opcode === SET_SPECIAL) ordinal = 0;
    else if (opcode === SET_SYMBOL) {
      name = cursor.at;
      isWeak = (immediate & WEAK_IMPORT) !== 0;
      cursor.skipName();
    }
    for (let left = OPERANDS[opcode] ?? Number(immediate === 0); left > 0; left--) cursor.number();
    if (opcode >= SET_ORDINAL_IMM && opcode <= SET_SYMBOL) isNew = name >= 0;
    else if (opcode >= DO_BIND && opcode < THREADED && isNew) {
      visit(cursor.bytes, name, ordinal, isWeak);
      isNew = false;
    }
  }
}

/** `dyld_chained_import`, the same with an addend, and the one with a 64-bit addend. */
const IMPORT_SIZES: Record<number, number> = { 1: 4, 2: 8, 3: 16 };

function visitChained(table: ByteReader, visit: ImportVisitor): void {
  const size = IMPORT_SIZES[table.u32(20)];
  if (size === undefined || table.u32(24) !== 0) table.fail('the chained imports have an unknown form', 20);
  const imports = table.part(table.u32(8), table.u32(16) * size);
  const names = table.part(table.u32(12), table.size - table.u32(12)).bytes;
  const bits = size === 16 ? 16 : 8;
  const mask = (1 << bits) - 1;
  for (let at = 0; at < imports.size; at += size) {
    const fields = imports.u32(at);
    const name = size === 16 ? imports.u32(at + 4) : fields >>> 9;
    if (name >= names.length) imports.fail("an import's name lies outside its table", at);
    // The highest ordinals are the special ones, which are negative.
    const ordinal = (fields & mask) > mask - 15 ? 0 : fields & mask;
    visit(names, name, ordinal, ((fields >>> bits) & 1) !== 0);
  }
}
