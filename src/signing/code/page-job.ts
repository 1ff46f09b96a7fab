import { chunksOf, withFile } from '../../formats/reader.js';
import { type HashType, hashPages } from './code-directory.js';

/** The page hashes of one slice, in memory that two threads fill together, a portion at a time. */
export interface PageJob {
  path: string;
  offset: number;
  length: number;
  outputs: { type: HashType; pageSize: number; hashes: SharedArrayBuffer }[];
  portions: Int32Array;
}

export const PORTION_SIZE = 1 << 20;
export const [FREE, TAKEN, DONE] = [0, 1, 2];

/** Hashes the portions in `order` that are still in the state `from`. */
export function workOn(
  { path, offset, length, outputs, portions }: PageJob,
  order: readonly number[],
  from = FREE,
): void {
  const targets = outputs.map((output) => ({ ...output, bytes: Buffer.from(output.hashes) }));
  withFile(path, (file) => {
    for (const portion of order) {
      if (Atomics.compareExchange(portions, portion, from, TAKEN) !== from) continue;
      const start = portion * PORTION_SIZE;
      for (const { bytes: chunk, at } of chunksOf(
        file.part(offset + start, Math.min(PORTION_SIZE, length - start), 'the code'),
      )) {
        for (const { type, pageSize, bytes } of targets) hashPages(type, pageSize, chunk, start + at, bytes);
      }
      Atomics.store(portions, portion, DONE);
      Atomics.notify(portions, portion);
    }
  });
}
