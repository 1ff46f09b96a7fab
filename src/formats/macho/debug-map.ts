import type { CodeSlice } from './model.js';
import { withSlice } from './read.js';

const LC_SYMTAB = 2;
const N_OSO = 0x66;
const SYMBOLS_AT_ONCE = 1 << 14;

/** Apple's linkers leave debug information in the objects, and list those among the symbols. */
export function hasDebugMap(slice: CodeSlice): boolean {
  const { commands, wide, littleEndian } = slice.macho;
  const command = commands.find(({ cmd }) => cmd === LC_SYMTAB)?.bytes;
  if (!command || command.length < 16) return false;
  const field = (at: number): number => (littleEndian ? command.readUInt32LE(at) : command.readUInt32BE(at));
  const [start, count, size] = [field(8), field(12), wide ? 16 : 12];
  return withSlice(slice, (file) => {
    for (let first = 0; first < count; first += SYMBOLS_AT_ONCE) {
      const { bytes } = file.read(start + first * size, Math.min(SYMBOLS_AT_ONCE, count - first) * size, 'the symbols');
      for (let at = 4; at < bytes.length; at += size) if (bytes[at] === N_OSO) return true;
    }
    return false;
  });
}
