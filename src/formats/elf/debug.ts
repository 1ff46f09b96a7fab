import { type DebugSections, debugSections } from '../debug-sections.js';
import { withFile } from '../reader.js';
import { SHT_SYMTAB } from './constants.js';
import { layoutOf, readSections } from './headers.js';
import type { Elf } from './model.js';

export function elfDebugSections(elf: Elf): DebugSections {
  return withFile(elf.path, (file) => {
    const sections = readSections(file, elf);
    const names = sections[file.read(layoutOf(elf).phnum + 6, 2, 'the ELF header', elf.littleEndian).u16(0)];
    const named = sections.map((section) => {
      const at = elf.littleEndian ? section.bytes.readUInt32LE(0) : section.bytes.readUInt32BE(0);
      return { ...section, name: names && at < names.size ? file.text(names.offset + at) : '' };
    });
    return {
      ...debugSections(file, named, elf.littleEndian),
      hasSymbols: sections.some(({ type }) => type === SHT_SYMTAB),
    };
  });
}
