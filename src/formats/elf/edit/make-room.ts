import type { FileReader } from '../../reader.js';
import * as C from '../constants.js';
import { layoutOf } from '../headers.js';
import { type Elf, type Section, tableOffset } from '../model.js';

export interface Span {
  offset: number;
  size: number;
}

/** Only a program header or a dynamic entry points to these, so they can be anywhere. */
export const MOVABLE_SEGMENTS = [C.PT_INTERP, C.PT_NOTE, C.PT_GNU_PROPERTY];
export const MOVABLE_TABLES = [
  C.DT_HASH,
  C.DT_GNU_HASH,
  C.DT_SYMTAB,
  C.DT_STRTAB,
  C.DT_VERSYM,
  C.DT_VERNEED,
  C.DT_VERDEF,
  C.DT_RELA,
  C.DT_REL,
];

export function overlaps(left: Span, right: Span): boolean {
  return left.offset < right.offset + right.size && right.offset < left.offset + left.size;
}

export function contains({ offset, size }: Span, at: number): boolean {
  return at >= offset && at < offset + size;
}

/**
 * What has to move so that the program headers can gain an entry where they are; nothing if that cannot be done.
 * They are best left behind the ELF header: GNU strip and kernels before Linux 5.18 expect them there.
 */
export function spansInTheWay(file: FileReader, elf: Elf, sections: readonly Section[]): Span[] | undefined {
  const { phdr, shdr } = layoutOf(elf);
  const wanted = { offset: elf.phoff + elf.segments.length * phdr, size: phdr };
  const isMapped = elf.segments.some(
    ({ type, offset, filesz }) => type === C.PT_LOAD && offset <= elf.phoff && wanted.offset + phdr <= offset + filesz,
  );
  if (!isMapped) return undefined;

  const spans = joined(movableSpans(elf, sections)).filter((span) => overlaps(span, wanted));
  const isPinned = (section: Section): boolean =>
    section.type !== C.SHT_NOBITS && overlaps(section, wanted) && !spans.some((span) => contains(span, section.offset));
  // The section headers are written anew in any case.
  const vacated = [...spans, { offset: elf.shoff, size: sections.length * shdr }];
  const { bytes } = file.read(wanted.offset, phdr, 'what follows the program headers');
  const restIsPadding =
    sections.length > 0 ||
    bytes.every((byte, index) => byte === 0 || vacated.some((span) => contains(span, wanted.offset + index)));
  return restIsPadding && !sections.some(isPinned) ? spans : undefined;
}

function movableSpans(elf: Elf, sections: readonly Section[]): Span[] {
  const starts = MOVABLE_TABLES.flatMap((tag) => tableOffset(elf, tag) ?? []).sort((left, right) => left - right);
  const tables = starts.flatMap((offset, index) => {
    const section = sections.find((each) => each.offset === offset && each.size > 0 && each.flags & C.SHF_ALLOC);
    // Without section headers, a table is taken to reach up to the next.
    const next = sections.length === 0 ? starts[index + 1] : undefined;
    return section ?? (next === undefined ? [] : { offset, size: next - offset });
  });
  const segments = elf.segments
    .filter(({ type }) => MOVABLE_SEGMENTS.includes(type))
    .map(({ offset, filesz }) => ({ offset, size: filesz }));
  return [...tables, ...segments, ...sections.filter(({ type, flags }) => type === C.SHT_NOTE && flags & C.SHF_ALLOC)];
}

/** Spans that overlap, as a note does with its segment, move as one. */
function joined(spans: readonly Span[]): Span[] {
  const result: Span[] = [];
  for (const { offset, size } of spans.toSorted((left, right) => left.offset - right.offset)) {
    const last = result.at(-1);
    if (last && contains(last, offset)) last.size = Math.max(last.size, offset + size - last.offset);
    else if (size > 0) result.push({ offset, size });
  }
  return result;
}
