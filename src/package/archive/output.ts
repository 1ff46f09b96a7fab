import { closeSync, openSync, writeSync } from 'node:fs';

export interface Output {
  /** How much is written. */
  length: number;
  append(bytes: Buffer): void;
  overwrite(bytes: Buffer, position: number): void;
}

/** The writes are synchronous, since the others would wait in line behind the compression. */
export async function withOutput(path: string, write: (output: Output) => Promise<void>): Promise<void> {
  const descriptor = openSync(path, 'w');
  const output: Output = {
    length: 0,
    append(bytes) {
      output.overwrite(bytes, output.length);
      output.length += bytes.length;
    },
    overwrite(bytes, position) {
      for (let at = 0; at < bytes.length; ) at += writeSync(descriptor, bytes, at, bytes.length - at, position + at);
    },
  };
  try {
    await write(output);
  } finally {
    closeSync(descriptor);
  }
}
