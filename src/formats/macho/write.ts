import { chunksOf } from '../reader.js';
import { type WriteAt, withNewFile } from '../writer.js';
import { type FatEntry, layOut } from './fat.js';
import type { MachOFile, MachOSlice } from './model.js';
import { withSlice } from './read.js';

/** A slice whose size is known before it is written, so the fat header can come first. */
export interface PendingSlice extends FatEntry {
  writeTo(write: WriteAt): void;
}

/** Streams the first `length` bytes of a slice, with `header` laid over its start. */
export function streamSlice(
  slice: MachOSlice,
  header: Buffer,
  length: number,
  take: (bytes: Buffer, at: number) => void,
): void {
  withSlice(slice, (source) => {
    for (const { bytes, at } of chunksOf(source, length)) {
      if (at < header.length) header.copy(bytes, 0, at);
      take(bytes, at);
    }
  });
}

/** A slice as it is, or with an edited header. */
export function copiedSlice(slice: MachOSlice, header: Buffer = Buffer.alloc(0)): PendingSlice {
  return { ...slice, writeTo: (write) => streamSlice(slice, header, slice.size, write) };
}

export function writeMachO(path: string, slices: readonly PendingSlice[], container: MachOFile['container']): void {
  const { header, parts } = layOut(slices, container);
  withNewFile(path, (write) => {
    write(header, 0);
    for (const { entry, offset } of parts) entry.writeTo((bytes, at) => write(bytes, offset + at));
  });
}
