import { alignUp } from '../bytes.js';
import { ByteWriter } from '../writer.js';
import { FAT_MAGIC, FAT_MAGIC_64 } from './constants.js';
import { CPU_ARCH_ABI64, CPU_TYPE_ARM64, type Cpu, plainSubtype } from './cpu.js';
import type { MachOFile, MachOSlice } from './model.js';

export const MAX_ALIGN = 15;

export type FatEntry = Cpu & { size: number; align: number };

export interface FileLayout<T> {
  /** Empty for a thin file. */
  header: Buffer;
  parts: { entry: T; offset: number }[];
}

export function fatEntrySize(wide: boolean): number {
  return wide ? 32 : 20;
}

/** The alignment that lipo gives a slice which comes from a thin file. */
export function naturalAlign({ cputype, isArchive, macho }: Omit<MachOSlice, 'align'>): number {
  const least = cputype & CPU_ARCH_ABI64 ? 3 : 2;
  if (isArchive || !macho) return least;
  const wanted =
    macho.fileType === 'object'
      ? macho.sectionAlign
      : macho.segments.reduce((fewest, { vmaddr }) => Math.min(fewest, trailingZeros(vmaddr)), MAX_ALIGN);
  return Math.min(Math.max(wanted, least), MAX_ALIGN);
}

function trailingZeros(address: number): number {
  let zeros = 0;
  while (zeros < MAX_ALIGN && address % 2 ** (zeros + 1) === 0) zeros++;
  return zeros;
}

function lipoOrder(left: FatEntry, right: FatEntry): number {
  if (left.cputype === right.cputype) return plainSubtype(left.cpusubtype) - plainSubtype(right.cpusubtype);
  const arm64Last = Number(left.cputype === CPU_TYPE_ARM64) - Number(right.cputype === CPU_TYPE_ARM64);
  return arm64Last || left.align - right.align;
}

/**
 * Where each slice goes. `container` is the least that the file should be: several slices make it fat, and
 * offsets past 4 GiB make it fat64.
 */
export function layOut<T extends FatEntry>(entries: readonly T[], container: MachOFile['container']): FileLayout<T> {
  if (container === 'thin' && entries.length === 1) {
    return { header: Buffer.alloc(0), parts: entries.map((entry) => ({ entry, offset: 0 })) };
  }
  const wide = container === 'fat64';
  const entrySize = fatEntrySize(wide);
  const header = new ByteWriter(Buffer.alloc(8 + entries.length * entrySize), false);
  let end = header.bytes.length;
  const parts = entries.toSorted(lipoOrder).map((entry) => {
    const offset = alignUp(end, 2 ** entry.align);
    end = offset + entry.size;
    return { entry, offset };
  });
  if (!wide && parts.some(({ entry, offset }) => Math.max(offset, entry.size) >= 2 ** 32)) {
    return layOut(entries, 'fat64');
  }
  header.u32(0, wide ? FAT_MAGIC_64 : FAT_MAGIC).u32(4, entries.length);
  parts.forEach(({ entry, offset }, index) => {
    const at = 8 + index * entrySize;
    header.u32(at, entry.cputype).u32(at + 4, entry.cpusubtype);
    header.word(at + 8, offset, wide).word(at + (wide ? 16 : 12), entry.size, wide);
    header.u32(at + (wide ? 24 : 16), entry.align);
  });
  return { header: header.bytes, parts };
}
