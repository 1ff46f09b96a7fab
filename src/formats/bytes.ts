import { XbinError } from '../support/errors.js';
import type { Fault } from '../support/fault.js';

/** A file that starts like a known format and then breaks its rules. */
export class FormatError extends XbinError {
  static readonly remedy = 'The file is damaged or cut short: rebuild it or get it again.';

  constructor(
    readonly file: string,
    readonly detail: string,
  ) {
    super(`${file}: ${detail}. ${FormatError.remedy}`);
  }

  faultOf(subject: string): Fault {
    return { kind: 'format', subject, archs: [], cause: this.detail, remedy: FormatError.remedy };
  }
}

/** What `read` gives, or nothing if the bytes break their format's rules. */
export function unlessDamaged<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof FormatError) return undefined;
    throw error;
  }
}

export function hex(value: number): string {
  return `0x${value.toString(16)}`;
}

export function alignUp(value: number, alignment: number): number {
  return Math.ceil(value / alignment) * alignment;
}

/**
 * A range of bytes in memory. Every access is checked, and a failed one names the offset in the file. A run parses
 * thousands of records before the JIT has warmed up, so a part shares its buffer and nothing is sliced or copied.
 */
export class ByteReader {
  constructor(
    private readonly buffer: Buffer,
    readonly path: string,
    readonly fileOffset: number,
    readonly littleEndian: boolean,
    private readonly start = 0,
    readonly size = buffer.length,
  ) {}

  /** Shared with other readers: change only a copy. */
  get bytes(): Buffer {
    return this.buffer.subarray(this.start, this.start + this.size);
  }

  u8(at: number): number {
    return this.buffer[this.index(at, 1)] as number;
  }

  u16(at: number): number {
    const index = this.index(at, 2);
    const first = this.buffer[index] as number;
    const second = this.buffer[index + 1] as number;
    return this.littleEndian ? first | (second << 8) : (first << 8) | second;
  }

  u32(at: number): number {
    const index = this.index(at, 4);
    // Buffer's own methods check their argument again, which costs more than the reading.
    const { buffer } = this;
    const a = buffer[index] as number;
    const b = buffer[index + 1] as number;
    const c = buffer[index + 2] as number;
    const d = buffer[index + 3] as number;
    return (this.littleEndian ? a | (b << 8) | (c << 16) | (d << 24) : (a << 24) | (b << 16) | (c << 8) | d) >>> 0;
  }

  /** Exact up to 2^53, which covers every offset and size that a real file can have. */
  u64(at: number): number {
    const high = this.u32(this.littleEndian ? at + 4 : at);
    const low = this.u32(this.littleEndian ? at : at + 4);
    return high === 0 ? low : high * 2 ** 32 + low;
  }

  big(at: number): bigint {
    const value = this.u64(at);
    if (Number.isSafeInteger(value)) return BigInt(value);
    return this.littleEndian ? this.bytes.readBigUInt64LE(at) : this.bytes.readBigUInt64BE(at);
  }

  /** A field that is 8 bytes long in 64-bit files and 4 in others. */
  word(at: number, wide: boolean): number {
    return wide ? this.u64(at) : this.u32(at);
  }

  /** Text that ends at a NUL, after `limit` bytes, or with the bytes. */
  text(at: number, limit = this.size - at): string {
    const first = this.index(at, Math.max(limit, 1));
    return this.buffer.toString('utf8', first, first + this.textLength(at, limit));
  }

  /** How many bytes stand before the first NUL; `limit` if there is none. */
  textLength(at: number, limit: number): number {
    const first = this.index(at, limit);
    let length = 0;
    while (length < limit && this.buffer[first + length] !== 0) length++;
    return length;
  }

  part(at: number, length: number): ByteReader {
    return new ByteReader(
      this.buffer,
      this.path,
      this.fileOffset + at,
      this.littleEndian,
      this.index(at, length),
      length,
    );
  }

  fail(cause: string, at = 0): never {
    throw new FormatError(this.path, `${cause} at offset ${hex(this.fileOffset + at)}`);
  }

  private index(at: number, length: number): number {
    if (at < 0 || length < 0 || at + length > this.size)
      this.fail(`a field of ${length} bytes lies outside its record`, at);
    return this.start + at;
  }
}
