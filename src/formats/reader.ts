import { createHash } from 'node:crypto';
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { naming, XbinError } from '../support/errors.js';

/** A file that starts like a known format and then breaks its rules. */
export class FormatError extends XbinError {
  static readonly remedy = 'The file is damaged or cut short: rebuild it or get it again.';

  constructor(
    path: string,
    readonly detail: string,
  ) {
    super(`${path}: ${detail}. ${FormatError.remedy}`);
  }
}

export function hex(value: number): string {
  return `0x${value.toString(16)}`;
}

export function alignUp(value: number, alignment: number): number {
  return Math.ceil(value / alignment) * alignment;
}

/** Bytes in memory. Every access is checked, and a failed one names the offset in the file. */
export class ByteReader {
  constructor(
    readonly bytes: Buffer,
    readonly path: string,
    readonly fileOffset: number,
    readonly littleEndian: boolean,
  ) {}

  u8(at: number): number {
    return this.bytes.readUInt8(this.check(at, 1));
  }

  u16(at: number): number {
    return this.littleEndian ? this.bytes.readUInt16LE(this.check(at, 2)) : this.bytes.readUInt16BE(this.check(at, 2));
  }

  u32(at: number): number {
    return this.littleEndian ? this.bytes.readUInt32LE(this.check(at, 4)) : this.bytes.readUInt32BE(this.check(at, 4));
  }

  /** Exact up to 2^53, which covers every offset and size that a real file can have. */
  u64(at: number): number {
    const [low, high] = this.littleEndian ? [at, at + 4] : [at + 4, at];
    return this.u32(high) * 2 ** 32 + this.u32(low);
  }

  /** A field that is 8 bytes long in 64-bit files and 4 in others. */
  word(at: number, wide: boolean): number {
    return wide ? this.u64(at) : this.u32(at);
  }

  /** Text that ends at a NUL, after `limit` bytes, or with the bytes. */
  text(at: number, limit = this.bytes.length - at): string {
    const field = this.part(at, Math.max(limit, 1)).bytes;
    const end = field.indexOf(0);
    return field.toString('utf8', 0, end < 0 ? field.length : end);
  }

  part(at: number, length: number): ByteReader {
    const bytes = this.bytes.subarray(this.check(at, length), at + length);
    return new ByteReader(bytes, this.path, this.fileOffset + at, this.littleEndian);
  }

  fail(cause: string, at = 0): never {
    throw new FormatError(this.path, `${cause} at offset ${hex(this.fileOffset + at)}`);
  }

  private check(at: number, length: number): number {
    if (at < 0 || length < 0 || at + length > this.bytes.length) {
      this.fail(`a field of ${length} bytes lies outside its record`, at);
    }
    return at;
  }
}

const MAX_NAME_SIZE = 1 << 16;

const BLOCK_SIZE = 1 << 13;
const MAX_BLOCKS = 16;

/** An open file. Headers and names lie close together, so small reads are served from the blocks last read. */
class OpenFile {
  private readonly blocks = new Map<number, Buffer>();

  constructor(
    private readonly descriptor: number,
    readonly path: string,
    private readonly size: number,
  ) {}

  readInto(target: Buffer, position: number): void {
    const start = position - (position % BLOCK_SIZE);
    if (position + target.length > start + BLOCK_SIZE || target.length === BLOCK_SIZE) {
      this.readFully(target, position);
      return;
    }
    let block = this.blocks.get(start);
    if (!block) {
      if (this.blocks.size === MAX_BLOCKS) this.blocks.clear();
      block = this.readFully(Buffer.allocUnsafeSlow(Math.min(BLOCK_SIZE, this.size - start)), start);
      this.blocks.set(start, block);
    }
    block.copy(target, 0, position - start, position - start + target.length);
  }

  private readFully(target: Buffer, position: number): Buffer {
    for (let done = 0; done < target.length; ) {
      const got = naming(this.path, () =>
        readSync(this.descriptor, target, done, target.length - done, position + done),
      );
      if (got === 0) throw new FormatError(this.path, `the file ends at offset ${hex(position + done)}`);
      done += got;
    }
    return target;
  }
}

/** A range of an open file, read on demand. */
export class FileReader {
  readonly path: string;

  constructor(
    private readonly file: OpenFile,
    readonly offset: number,
    readonly size: number,
  ) {
    this.path = file.path;
  }

  /** `what` names the structure, for the error if it is not there. */
  read(at: number, length: number, what: string, littleEndian = false): ByteReader {
    this.check(at, length, what);
    const bytes = Buffer.allocUnsafe(length);
    this.readInto(bytes, at);
    return new ByteReader(bytes, this.path, this.offset + at, littleEndian);
  }

  /** The first bytes, or fewer if the range is shorter. */
  peek(length: number): Buffer {
    return this.read(0, Math.min(length, this.size), 'the header').bytes;
  }

  /** Text that ends at a NUL. */
  text(at: number): string {
    for (let length = 128; ; length *= 8) {
      const window = this.read(at, Math.max(1, Math.min(length, this.size - at)), 'a name');
      const end = window.bytes.indexOf(0);
      if (end >= 0) return window.bytes.toString('utf8', 0, end);
      if (window.bytes.length < length || length >= MAX_NAME_SIZE) window.fail('a name does not end');
    }
  }

  readInto(target: Buffer, at: number): void {
    if (target.length > 0) this.file.readInto(target, this.offset + at);
  }

  part(at: number, length: number, what: string): FileReader {
    this.check(at, length, what);
    return new FileReader(this.file, this.offset + at, length);
  }

  check(at: number, length: number, what: string): void {
    if (at >= 0 && length >= 0 && at + length <= this.size) return;
    const range = `${length} bytes at offset ${hex(this.offset + at)}`;
    throw new FormatError(this.path, `${what} (${range}) runs past the end at ${hex(this.offset + this.size)}`);
  }
}

export function withFile<T>(path: string, use: (file: FileReader) => T): T {
  const descriptor = openSync(path, 'r');
  try {
    const { size } = fstatSync(descriptor);
    return use(new FileReader(new OpenFile(descriptor, path, size), 0, size));
  } finally {
    closeSync(descriptor);
  }
}

/** A multiple of every page size that signatures use. */
const CHUNK_SIZE = 1 << 18;
let chunkBuffer: Buffer | undefined;

/** Streams a range. The chunks share one buffer, so each is valid only until the next is asked for. */
export function* chunksOf(file: FileReader, length = file.size): Generator<{ bytes: Buffer; at: number }> {
  chunkBuffer ??= Buffer.allocUnsafeSlow(CHUNK_SIZE);
  for (let at = 0; at < length; at += CHUNK_SIZE) {
    const bytes = chunkBuffer.subarray(0, Math.min(CHUNK_SIZE, length - at));
    // A length past the end reads as zeros: signatures start at an aligned offset.
    const present = Math.max(0, Math.min(bytes.length, file.size - at));
    file.readInto(bytes.subarray(0, present), at);
    bytes.fill(0, present);
    yield { bytes, at };
  }
}

export function hashRanges(file: FileReader, ranges: readonly { offset: number; size: number }[]): string {
  const hash = createHash('sha256');
  for (const { offset, size } of ranges)
    for (const { bytes } of chunksOf(file.part(offset, size, 'a section'))) hash.update(bytes);
  return hash.digest('hex');
}
