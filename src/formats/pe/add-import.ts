import { XbinError } from '../../support/errors.js';
import { alignUp } from '../bytes.js';
import { chunksOf, type FileReader, withFile } from '../reader.js';
import { ByteWriter, withCopiedFile } from '../writer.js';
import { PE32_PLUS, payloadStart, sectionAt } from './fields.js';
import type { Pe } from './model.js';

const SIGNATURE = Buffer.from('PE\0\0');
const DOS_HEADER_SIZE = 64;
const SECTION_SIZE = 40;
const DESCRIPTOR_SIZE = 20;
const READ_WRITE_DATA = 0xc0000040;
const DIRECTORY = { import: 1, boundImport: 11 };

/**
 * Writes a copy of a program that imports `symbol` from `library` before anything else. The longer list of imports
 * goes into a new section at the end, so nothing moves.
 */
export function addImport(path: string, pe: Pe, library: string, symbol: string): void {
  withFile(pe.path, (file) => {
    const start = file.read(60, 4, 'the DOS header', true).u32(0) + 4;
    const coff = file.read(start, 20, 'the COFF header', true);
    const optional = file.read(start + 20, coff.u16(16), 'the optional header', true);
    const wide = optional.u16(0) === PE32_PLUS;
    const directory = (index: number): number => (wide ? 112 : 96) + 8 * index;
    const sections = file.copy(start + 20 + optional.size, pe.sections.length * SECTION_SIZE, 'the section table');
    const room = Math.min(optional.u32(60), ...pe.sections.filter(({ size }) => size > 0).map(({ offset }) => offset));
    const size = SIGNATURE.length + 20 + optional.size + sections.length + SECTION_SIZE;
    // Where they are full, the headers take the place of the program for DOS.
    const headersAt = [start - SIGNATURE.length, DOS_HEADER_SIZE].find((at) => at + size <= room);
    if (headersAt === undefined) {
      const remedy = 'Link it with a file alignment of 4096: -Wl,--file-alignment=4096, or /FILEALIGN:4096.';
      throw new XbinError(`${pe.path}: its header has no room for the section that imports ${library}. ${remedy}`);
    }

    const [memoryAlignment, fileAlignment] = [optional.u32(32), optional.u32(36)];
    const address = alignUp(optional.u32(56), memoryAlignment);
    const offset = alignUp(file.size, fileAlignment);
    const table = importTable(
      oldDescriptors(file, pe, optional.u32(directory(DIRECTORY.import))),
      address,
      wide,
      library,
      symbol,
    );
    const content = Buffer.concat([table.bytes], alignUp(table.bytes.length, fileAlignment));

    const section = new ByteWriter(Buffer.alloc(SECTION_SIZE), true);
    section.bytes.write('.xbin');
    section
      .u32(8, table.bytes.length)
      .u32(12, address)
      .u32(16, content.length)
      .u32(20, offset)
      .u32(36, READ_WRITE_DATA);
    const header = new ByteWriter(Buffer.from(optional.bytes), true);
    // Only drivers need a checksum, and bound imports are a cache of the old list.
    header.u32(56, alignUp(address + table.bytes.length, memoryAlignment)).u32(64, 0);
    header.u32(directory(DIRECTORY.import), address).u32(directory(DIRECTORY.import) + 4, table.listSize);
    if (directory(DIRECTORY.boundImport) < optional.size) header.u64(directory(DIRECTORY.boundImport), 0);

    withCopiedFile(pe.path, path, (write) => {
      const counted = new ByteWriter(Buffer.from(coff.bytes), true).u16(2, pe.sections.length + 1);
      write(new ByteWriter(Buffer.alloc(4), true).u32(0, headersAt).bytes, 60);
      write(Buffer.concat([SIGNATURE, counted.bytes, header.bytes, sections, section.bytes]), headersAt);
      write(content, offset);
      // Some programs find their payload by its offset and others from the end of the file, so it is in both places.
      const end = payloadStart(file, pe.sections);
      for (const { bytes, at } of chunksOf(file.part(end, file.size - end, 'the appended data')))
        write(bytes, offset + content.length + at);
    });
  });
}

function oldDescriptors(file: FileReader, { sections }: Pe, address: number): Buffer[] {
  const section = sectionAt(sections, address);
  const descriptors: Buffer[] = [];
  if (!section) return descriptors;
  for (let at = address - section.virtualAddress; at + DESCRIPTOR_SIZE <= section.size; at += DESCRIPTOR_SIZE) {
    const descriptor = file.copy(section.offset + at, DESCRIPTOR_SIZE, 'an import');
    if (descriptor.readUInt32LE(12) === 0) break;
    // No longer bound.
    descriptors.push(descriptor.fill(0, 4, 8));
  }
  return descriptors;
}

function importTable(
  old: readonly Buffer[],
  address: number,
  wide: boolean,
  library: string,
  symbol: string,
): { bytes: Buffer; listSize: number } {
  const listSize = (old.length + 2) * DESCRIPTOR_SIZE;
  const lookups = alignUp(listSize, 8);
  const [addresses, hint] = [lookups + 16, lookups + 32];
  const name = hint + 2 + symbol.length + 1;
  const table = new ByteWriter(Buffer.alloc(name + library.length + 1), true);
  table
    .u32(0, address + lookups)
    .u32(12, address + name)
    .u32(16, address + addresses);
  table.word(lookups, address + hint, wide).word(addresses, address + hint, wide);
  Buffer.concat(old).copy(table.bytes, DESCRIPTOR_SIZE);
  table.bytes.write(`${symbol}\0${library}`, hint + 2);
  return { bytes: table.bytes, listSize };
}
