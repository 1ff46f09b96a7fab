import { FormatError } from '../../bytes.js';
import { chunksOf, type FileReader, withFile } from '../../reader.js';
import { withCopiedFile } from '../../writer.js';
import * as C from '../constants.js';
import { layoutOf, readSections } from '../headers.js';
import type { Elf, Names, Section } from '../model.js';
import { stringTable } from '../strings.js';
import { dynamicPatch, grow } from './grow.js';
import { rename } from './rename.js';

/** Less than this after the last structure is padding. */
const SMALLEST_PAYLOAD = 8;

/** Where the data that someone appended to the file starts; its size if there is none. */
export function payloadStart(elf: Elf, sections: readonly Section[]): number {
  const ends = [
    sections.length === 0 ? 0 : elf.shoff + sections.length * layoutOf(elf).shdr,
    ...elf.segments.map(({ offset, filesz }) => offset + filesz),
    ...sections.map(({ type, offset, size }) => (type === C.SHT_NOBITS ? 0 : offset + size)),
  ];
  const end = ends.reduce((most, each) => Math.max(most, each));
  return elf.size - end < SMALLEST_PAYLOAD ? elf.size : end;
}

/** Writes a copy of the file with new names. Where they fit, nothing else changes. */
export function writeElf(path: string, elf: Elf, names: Names): void {
  withFile(elf.path, (file) => {
    const dynamic = elf.segments.find(({ type, filesz }) => type === C.PT_DYNAMIC && filesz > 0);
    if (!dynamic) throw new FormatError(elf.path, 'it has no dynamic section');
    const table = stringTable(file, elf);
    const renamed = rename(file, elf, names);
    const fits =
      renamed.strings.length === table.size && (renamed.dynamic.length + 1) * layoutOf(elf).dyn <= dynamic.filesz;
    // The old table is cleaned even if a new one takes over, so that no build path stays in the file.
    const patches = [{ offset: table.offset, bytes: renamed.strings.subarray(0, table.size) }, ...renamed.patches];
    const sections = fits ? [] : readSections(file, elf);
    const growth = fits
      ? undefined
      : grow(file, elf, sections, renamed, {
          dynamic,
          strings: { offset: table.offset, size: table.size },
          start: elf.size,
        });
    patches.push(...(growth?.patches ?? [dynamicPatch(elf, renamed.dynamic, dynamic, dynamic)]));
    withCopiedFile(elf.path, path, (write) => {
      for (const { offset, bytes } of patches) write(bytes, offset);
      // Some programs find their payload by its offset and others from the end of the file, so it is in both places.
      if (growth) for (const { bytes, at } of chunksOf(payloadOf(file, elf, sections))) write(bytes, growth.end + at);
    });
  });
}

function payloadOf(file: FileReader, elf: Elf, sections: readonly Section[]): FileReader {
  const start = payloadStart(elf, sections);
  return file.part(start, elf.size - start, 'the appended data');
}
