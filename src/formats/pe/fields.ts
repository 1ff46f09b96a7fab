import type { FileReader } from '../reader.js';
import type { Section } from './model.js';

export const PE32_PLUS = 0x20b;

/** Where the parts are that signatures and debug information use, in a file that `readPe` has accepted. */
export function fieldsOf(file: FileReader): { checksum: number; strings: number; directory(index: number): number } {
  const coff = file.read(60, 4, 'the DOS header', true).u32(0) + 4;
  const header = file.read(coff, 22, 'the COFF header', true);
  const directories = coff + 20 + (header.u16(20) === PE32_PLUS ? 112 : 96);
  return {
    checksum: coff + 20 + 64,
    strings: header.u32(8) + 18 * header.u32(12),
    directory: (index) => directories + 8 * index,
  };
}

/** The section that has content for an address in memory. */
export function sectionAt(sections: readonly Section[], address: number): Section | undefined {
  return sections.find(({ virtualAddress, size }) => address >= virtualAddress && address < virtualAddress + size);
}

/** Where the data starts that follows the sections, and the symbols that MinGW leaves there; the size if there is none. */
export function payloadStart(file: FileReader, sections: readonly Section[]): number {
  const { strings } = fieldsOf(file);
  const hasStrings = strings > 0 && strings + 4 <= file.size;
  const stringsEnd = hasStrings ? strings + file.read(strings, 4, 'the symbol names', true).u32(0) : 0;
  return Math.min(file.size, Math.max(stringsEnd, ...sections.map(({ offset, size }) => offset + size)));
}
