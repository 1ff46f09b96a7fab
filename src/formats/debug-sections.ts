import type { FileReader } from './reader.js';

/** What GNU's conventions, for ELF and for MinGW, put into a binary. */
export interface DebugSections {
  hasDwarf: boolean;
  hasSymbols: boolean;
  /** The separate file that holds them, with the CRC-32 of its content. */
  link?: { name: string; checksum: number };
}

export function debugSections(
  file: FileReader,
  sections: readonly { name: string; offset: number; size: number }[],
  littleEndian: boolean,
): Omit<DebugSections, 'hasSymbols'> {
  const hasDwarf = sections.some(({ name }) => /^\.z?debug_(info|line)$/.test(name));
  const section = sections.find(({ name }) => name === '.gnu_debuglink');
  if (!section) return { hasDwarf };
  const link = file.read(section.offset, section.size, 'the debug link', littleEndian);
  const length = link.textLength(0, link.size);
  return { hasDwarf, link: { name: link.text(0), checksum: link.u32((length + 4) & ~3) } };
}
