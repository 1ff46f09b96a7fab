import { createHash } from 'node:crypto';
import { closeSync, fstatSync, readSync } from 'node:fs';
import { naming } from '../support/errors.js';
import { openSync } from '../support/files/read.js';
import { ByteReader, FormatError, hex } from './bytes.js';
import { MAX_NAME_SIZE } from './names.js';

const BLOCK_SIZE = 1 << 12;
const MAX_BLOCKS = 32;

/** An open file. Headers and names lie close together, so small reads are served from the blocks last read. */
class OpenFile {
  private readonly blocks = new Map<number, Buffer>();
  private held?: { position: number; bytes: Buffer };

  constructor(
    private readonly descriptor: number,
    readonly path: string,
    private readonly size: number,
  ) {}

  read(position: number, length: number, littleEndian: boolean): ByteReader {
    const { held } = this;
    if (held && position >= held.position && position + length <= held.position + held.bytes.length)
      return new ByteReader(held.bytes, this.path, position, littleEndian, position - held.position, length);
    const start = position - (position % BLOCK_SIZE);
    if (position + length > start + BLOCK_SIZE) {
      return new ByteReader(this.readFully(Buffer.allocUnsafe(length), position), this.path, position, littleEndian);
    }
    let block = this.blocks.get(start);
    if (!block) {
      if (this.blocks.size === MAX_BLOCKS) this.blocks.clear();
      block = this.readFully(Buffer.allocUnsafe(Math.min(BLOCK_SIZE, this.size - start)), start);
      this.blocks.set(start, block);
    }
    return new ByteReader(block, this.path, position, littleEndian, position - start, length);
  }

  hold(position: number, length: number): void {
    this.held = { position, bytes: this.readFully(Buffer.allocUnsafe(length), position) };
  }

  readFully(target: Buffer, position: number): Buffer {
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
    return this.file.read(this.offset + at, length, littleEndian);
  }

  /** Reads a range at once, in which many reads will follow. */
  hold(at: number, length: number): void {
    if (at < this.size) this.file.hold(this.offset + at, Math.min(length, this.size - at));
  }

  /** Bytes that the caller may change. */
  copy(at: number, length: number, what: string): Buffer {
    this.check(at, length, what);
    return this.file.readFully(Buffer.allocUnsafe(length), this.offset + at);
  }

  /** The first bytes, or fewer if the range is shorter. */
  peek(length: number): Buffer {
    return this.read(0, Math.min(length, this.size), 'the header').bytes;
  }

  /** Text that ends at a NUL. */
  text(at: number): string {
    for (let length = 128; ; length *= 8) {
      const window = this.read(at, Math.max(1, Math.min(length, this.size - at)), 'a name');
      const end = window.textLength(0, window.size);
      if (end < window.size) return window.text(0, end);
      if (window.size < length || length >= MAX_NAME_SIZE) window.fail('a name does not end');
    }
  }

  readInto(target: Buffer, at: number): void {
    this.file.readFully(target, this.offset + at);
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
