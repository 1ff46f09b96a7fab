import { closeSync, openSync, writeSync } from 'node:fs';

export type WriteAt = (bytes: Uint8Array, position: number) => void;

/** Creates a file and fills it. Gaps between the writes read as zeros. */
export function withNewFile<T>(path: string, fill: (write: WriteAt) => T): T {
  const descriptor = openSync(path, 'wx');
  try {
    return fill((bytes, position) => {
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

  u32(at: number, value: number): this {
    if (this.littleEndian) this.bytes.writeUInt32LE(value, at);
    else this.bytes.writeUInt32BE(value, at);
    return this;
  }

  u64(at: number, value: number): this {
    if (this.littleEndian) this.bytes.writeBigUInt64LE(BigInt(value), at);
    else this.bytes.writeBigUInt64BE(BigInt(value), at);
    return this;
  }

  word(at: number, value: number, wide: boolean): this {
    return wide ? this.u64(at, value) : this.u32(at, value);
  }
}
