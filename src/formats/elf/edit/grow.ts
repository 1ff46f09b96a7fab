import { XbinError } from '../../../support/errors.js';
import { alignUp, FormatError } from '../../bytes.js';
import type { FileReader } from '../../reader.js';
import { ByteWriter } from '../../writer.js';
import * as C from '../constants.js';
import { dynamicBytes, layoutOf, movedSectionBytes, segmentBytes } from '../headers.js';
import { type DynamicEntry, type Elf, type Section, type Segment, tableOffset } from '../model.js';
import { contains, MOVABLE_SEGMENTS, MOVABLE_TABLES, type Span, spansInTheWay } from './make-room.js';
import type { Patch, Renamed } from './rename.js';

const SMALLEST_PAGE_SIZE = 0x1000;
const MAX_PADDING = 1 << 30;
/** Everything that moves keeps its offset modulo this, and so its alignment. */
const BLOCK_ALIGNMENT = 16;

/** A span of the old file with its new place and content. */
interface Move extends Span {
  to: number;
  bytes: Buffer;
}

export interface Growth {
  patches: Patch[];
  /** The new end of the file. */
  end: number;
}

/**
 * Puts the tables that have outgrown their places into a new segment at `start`, after all others in memory.
 * No code or data moves. `dynamic` and `strings` are the old places of the two tables.
 */
export function grow(
  file: FileReader,
  elf: Elf,
  sections: readonly Section[],
  renamed: Renamed,
  old: { dynamic: Segment; strings: Span; start: number },
): Growth {
  const { dyn, phdr } = layoutOf(elf);
  const freeSlot = elf.segments.find(({ type }) => type === C.PT_NULL);
  const inTheWay = freeSlot ? [] : spansInTheWay(file, elf, sections);
  const headerCount = elf.segments.length + (freeSlot ? 0 : 1);
  const dynamicSize = (renamed.dynamic.length + 1) * dyn;
  const movesDynamic = dynamicSize > old.dynamic.filesz;
  const load = newSegment(elf, old.start, inTheWay === undefined, movesDynamic);

  const contents = new Map<number, Span & { bytes: Buffer }>();
  for (const span of inTheWay ?? [])
    contents.set(span.offset, { ...span, bytes: patchedBytes(file, span, renamed.patches) });
  if (contents.has(old.strings.offset) || renamed.strings.length > old.strings.size)
    contents.set(old.strings.offset, { ...old.strings, bytes: renamed.strings });
  if (movesDynamic)
    contents.set(old.dynamic.offset, {
      offset: old.dynamic.offset,
      size: old.dynamic.filesz,
      bytes: Buffer.alloc(dynamicSize),
    });

  let end = load.offset + (inTheWay ? 0 : headerCount * phdr);
  const moves = [...contents.values()]
    .sort((left, right) => left.offset - right.offset)
    .map((block): Move => {
      const to = alignUp(end, BLOCK_ALIGNMENT) + (block.offset % BLOCK_ALIGNMENT);
      end = to + block.bytes.length;
      return { ...block, to };
    });
  // The segment starts with its first section, or strip would not recognise it.
  const first = inTheWay ? (moves[0]?.to ?? end) : load.offset;
  Object.assign(load, {
    offset: first,
    vaddr: load.vaddr + first - load.offset,
    filesz: end - first,
    memsz: end - first,
  });
  if (load.vaddr + load.memsz > (elf.wide ? Number.MAX_SAFE_INTEGER : 2 ** 32))
    throw new FormatError(elf.path, 'its segments leave no free addresses');

  const relocate = ({ offset, size }: Span): { offset: number; addr: number; size: number } | undefined => {
    const move = moves.find((each) => contains(each, offset));
    const to = move && move.to + offset - move.offset;
    if (!move || to === undefined) return undefined;
    return { offset: to, addr: to - load.offset + load.vaddr, size: size === move.size ? move.bytes.length : size };
  };
  const phoff = inTheWay ? elf.phoff : load.offset;
  const segments = elf.segments
    .filter((segment) => segment !== freeSlot)
    .map((segment): Segment => {
      const size = headerCount * phdr;
      if (segment.type === C.PT_PHDR)
        return { ...segment, offset: phoff, vaddr: inTheWay ? segment.vaddr : load.vaddr, filesz: size, memsz: size };
      const place = [...MOVABLE_SEGMENTS, C.PT_DYNAMIC].includes(segment.type)
        ? relocate({ offset: segment.offset, size: segment.filesz })
        : undefined;
      return place
        ? { ...segment, offset: place.offset, vaddr: place.addr, filesz: place.size, memsz: place.size }
        : segment;
    });
  segments.splice(segments.findLastIndex(({ type }) => type === C.PT_LOAD) + 1, 0, load);

  const dynamic = segments.find(({ type }) => type === C.PT_DYNAMIC) ?? old.dynamic;
  const entries = renamed.dynamic.map(({ tag, value }): DynamicEntry => {
    const offset = MOVABLE_TABLES.includes(tag) ? tableOffset(elf, tag) : undefined;
    const place = offset === undefined ? undefined : relocate({ offset, size: 0 });
    return { tag, value: tag === C.DT_STRSZ ? BigInt(renamed.strings.length) : place ? BigInt(place.addr) : value };
  });
  const sectionTable = Buffer.concat(
    sections.map((section) => {
      const place =
        section.flags & C.SHF_ALLOC && section.type !== C.SHT_NOBITS && section.size > 0
          ? relocate(section)
          : undefined;
      return place ? movedSectionBytes(elf, { ...section, ...place }) : section.bytes;
    }),
  );
  const shoff = sections.length > 0 ? alignUp(end, 8) : 0;
  const patches = [
    ...moves.map(({ to, bytes }) => ({ offset: to, bytes })),
    dynamicPatch(elf, entries, old.dynamic, dynamic),
    { offset: phoff, bytes: Buffer.concat(segments.map((segment) => segmentBytes(elf, segment))) },
    { offset: shoff, bytes: sectionTable },
    { offset: 0, bytes: editedHeader(file, elf, phoff, headerCount, shoff) },
  ];
  return { patches, end: Math.max(end, shoff + sectionTable.length) };
}

/** The entries, for the dynamic section that was at `from` and is at `to`. */
export function dynamicPatch(elf: Elf, entries: readonly DynamicEntry[], from: Segment, to: Segment): Patch {
  const { dyn } = layoutOf(elf);
  // On MIPS one entry counts from its own address.
  const isRelative = ({ tag }: DynamicEntry): boolean => elf.machine === C.EM_MIPS && tag === C.DT_MIPS_RLD_MAP_REL;
  const shift = (index: number): bigint =>
    BigInt(from.vaddr - to.vaddr + (elf.dynamic.findIndex(isRelative) - index) * dyn);
  const adjusted = entries.map((entry, index) =>
    isRelative(entry) ? { ...entry, value: entry.value + shift(index) } : entry,
  );
  return {
    offset: to.offset,
    bytes: dynamicBytes(elf, adjusted, Math.min(to.filesz, (Math.max(entries.length, elf.dynamic.length) + 1) * dyn)),
  };
}

function newSegment(elf: Elf, start: number, holdsHeaders: boolean, writable: boolean): Segment {
  const loads = elf.segments.filter(({ type }) => type === C.PT_LOAD);
  const align = loads.reduce((most, load) => Math.max(most, load.align), SMALLEST_PAGE_SIZE);
  const free = alignUp(
    loads.reduce((most, { vaddr, memsz }) => Math.max(most, vaddr + memsz), 0),
    align,
  );
  // Older kernels find the headers by adding their offset to the first segment's base, so the two must agree.
  const base = (loads[0]?.vaddr ?? 0) - (loads[0]?.offset ?? 0);
  const offset = holdsHeaders
    ? alignUp(Math.max(start, free - base), BLOCK_ALIGNMENT)
    : alignUp(start, BLOCK_ALIGNMENT);
  if (offset - start > MAX_PADDING) {
    throw new XbinError(
      `${elf.path}: its program headers cannot grow, and moving them would add over 1 GiB. Link it with -Wl,-rpath,'$ORIGIN/../lib'.`,
    );
  }
  const vaddr = holdsHeaders ? base + offset : free + (offset % align);
  return { type: C.PT_LOAD, flags: C.PF_R | (writable ? C.PF_W : 0), offset, vaddr, filesz: 0, memsz: 0, align };
}

function patchedBytes(file: FileReader, span: Span, patches: readonly Patch[]): Buffer {
  const bytes = file.copy(span.offset, span.size, 'a table');
  for (const patch of patches) if (contains(span, patch.offset)) patch.bytes.copy(bytes, patch.offset - span.offset);
  return bytes;
}

function editedHeader(file: FileReader, elf: Elf, phoff: number, phnum: number, shoff: number): Buffer {
  const at = layoutOf(elf);
  const header = new ByteWriter(file.copy(0, at.ehdr, 'the ELF header'), elf.littleEndian);
  header.word(at.phoff, phoff, elf.wide).u16(at.phnum, phnum);
  return (shoff === 0 ? header : header.word(at.shoff, shoff, elf.wide)).bytes;
}
