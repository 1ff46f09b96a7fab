import { chmodSync, closeSync, constants, writeSync } from 'node:fs';
import { copyFileSync, openSync } from '../support/files/read.js';

export type WriteAt = (bytes: Uint8Array, position: number) => void;

/** Creates a file and fills it. Gaps between the writes read as zeros. */
export function withNewFile(path: string, fill: (write: WriteAt) => void): void {
  writeThrough(openSync(path, 'wx'), fill);
}

/** Has the kernel copy or clone a file, and then changes the copy. */
export function withCopiedFile(source: string, path: string, change: (write: WriteAt) => void): void {
  copyFileSync(source, path, constants.COPYFILE_FICLONE);
  chmodSync(path, 0o600);
  writeThrough(openSync(path, 'r+'), change);
}

function writeThrough(descriptor: number, use: (write: WriteAt) => void): void {
  try {
    use((bytes, position) => {
      for (let done = 0; done < bytes.length; ) {
        done += writeSync(descriptor, bytes, done, bytes.length - done, position + done);
      }
    });
  } finally {
    closeSync(descriptor);
  }
}

/** Sets the fields of a record in either byte order. */
export class ByteWriter {
  constructor(
    readonly bytes: Buffer,
    private readonly littleEndian: boolean,
  ) {}

  u16(at: number, value: number): this {
    if (this.littleEndian) this.bytes.writeUInt16LE(value, at);
    else this.bytes.writeUInt16BE(value, at);
    return this;
  }

  u32(at: number, value: number): this {
    if (this.littleEndian) this.bytes.writeUInt32LE(value, at);
    else this.bytes.writeUInt32BE(value, at);
    return this;
  }

  u64(at: number, value: number | bigint): this {
    if (this.littleEndian) this.bytes.writeBigUInt64LE(BigInt(value), at);
    else this.bytes.writeBigUInt64BE(BigInt(value), at);
    return this;
  }

  word(at: number, value: number | bigint, wide: boolean): this {
    return wide ? this.u64(at, value) : this.u32(at, Number(value));
  }
}
