import { ByteReader, FormatError, hex } from '../bytes.js';
import { MAX_NAME_SIZE, MAX_TABLE_SIZE } from '../names.js';
import type { FileReader } from '../reader.js';
import type { MachO } from './model.js';

export const LC_DYLD_INFO = [0x22, 0x80000022];
export const LC_DYLD_EXPORTS_TRIE = [0x80000033];
export const LC_DYLD_CHAINED_FIXUPS = [0x80000034];

/** The table whose offset and size stand at byte `field` of a load command; nothing without such a command. */
export function linkEditTable(
  slice: FileReader,
  { commands, littleEndian }: MachO,
  kinds: readonly number[],
  field: number,
): ByteReader | undefined {
  const command = commands.find(({ cmd }) => kinds.includes(cmd));
  if (!command) return undefined;
  const body = new ByteReader(command.bytes, slice.path, slice.offset, littleEndian);
  const size = body.u32(field + 4);
  if (size > MAX_TABLE_SIZE) body.fail(`a table of symbols claims ${size} bytes`);
  return slice.read(size === 0 ? 0 : body.u32(field), size, 'a table of symbols', littleEndian);
}

/** A place in a stream of bytes, LEB128 numbers and names. */
export class Cursor {
  at = 0;
  readonly bytes: Buffer;

  constructor(private readonly table: ByteReader) {
    this.bytes = table.bytes;
  }

  byte(): number {
    return this.bytes[this.at++] ?? this.fail('a table of symbols ends early');
  }

  number(): number {
    let value = 0;
    for (let shift = 0; shift < 70; shift += 7) {
      const byte = this.byte();
      // Shifts stay in small integers, which cost far less.
      value += shift < 21 ? (byte & 0x7f) << shift : (byte & 0x7f) * 2 ** shift;
      if (byte < 0x80) return value;
    }
    return this.fail('a number does not end');
  }

  skipName(): void {
    const limit = this.at + MAX_NAME_SIZE;
    while (this.byte() !== 0) if (this.at > limit) this.fail('a name does not end');
  }

  fail(cause: string): never {
    throw new FormatError(this.table.path, `${cause} at offset ${hex(this.table.fileOffset + this.at)}`);
  }
}
