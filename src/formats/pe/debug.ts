import { type DebugSections, debugSections } from '../debug-sections.js';
import { withFile } from '../reader.js';
import { fieldsOf, payloadStart, sectionAt } from './fields.js';
import type { Pe } from './model.js';

const DEBUG_DIRECTORY = 6;
const ENTRY_SIZE = 28;
const FILE_ALIGNMENT = 512;
const IMAGE_DEBUG_TYPE_CODEVIEW = 2;
const PDB_START = 'Microsoft C/C++ MSF 7.00\r\n\x1aDS';

/** What MinGW's tools leave in a file. A section's long name is `/` and its place in the string table. */
export function peDebugSections(pe: Pe): DebugSections {
  return withFile(pe.path, (file) => {
    const { strings } = fieldsOf(file);
    const named = pe.sections.map(({ name, offset, size }) => {
      const at = /^\/\d+$/.test(name) && strings > 0 ? strings + Number(name.slice(1)) : file.size;
      return { name: at < file.size ? file.text(at) : name, offset, size };
    });
    return { ...debugSections(file, named, true), hasSymbols: pe.hasSymbols };
  });
}

/** The PDB that the linker wrote for a file: its path on that machine, and the GUID that both share. */
export function pdbOf({ path, sections }: Pe): { path: string; guid: string } | undefined {
  return withFile(path, (file) => {
    const directory = file.read(fieldsOf(file).directory(DEBUG_DIRECTORY), 8, 'the debug directory', true);
    const address = directory.u32(0);
    const home = sectionAt(sections, address);
    for (let at = 0; home && at + ENTRY_SIZE <= directory.u32(4); at += ENTRY_SIZE) {
      const entry = file.read(home.offset + address - home.virtualAddress + at, ENTRY_SIZE, 'a debug entry', true);
      const [size, offset] = [entry.u32(16), entry.u32(24)];
      if (entry.u32(12) !== IMAGE_DEBUG_TYPE_CODEVIEW || size <= 24 || offset + size > file.size) continue;
      const record = file.read(offset, size, 'the CodeView record');
      // MinGW's linkers write a record without a path, as a build ID.
      if (record.text(0, 4) === 'RSDS' && record.text(24) !== '')
        return { path: record.text(24), guid: record.bytes.toString('hex', 4, 20) };
    }
    return undefined;
  });
}

/** A PDB is a set of streams in blocks, and the second stream starts with the GUID. Any other file gives nothing. */
export function readPdbGuid(path: string): string | undefined {
  return withFile(path, (file) => {
    if (file.peek(PDB_START.length).toString('latin1') !== PDB_START) return undefined;
    const word = (at: number): number => file.read(at, 4, 'a part of the PDB', true).u32(0);
    const [blockSize, blockMap] = [word(32), word(52)];
    const directoryWord = (index: number): number =>
      word(
        word(blockMap * blockSize + 4 * Math.floor((4 * index) / blockSize)) * blockSize + ((4 * index) % blockSize),
      );
    // The directory has the number of streams, the size of each, and then the blocks of each.
    const blocksOfFirst = Math.ceil(Math.max(0, directoryWord(1) | 0) / blockSize);
    const block = directoryWord(1 + directoryWord(0) + blocksOfFirst);
    return file.read(block * blockSize + 12, 16, 'the GUID').bytes.toString('hex');
  });
}

/** Whether data follows the sections and symbols, as in an installer. strip and objcopy would drop it. */
export function hasOverlay({ path, sections }: Pe): boolean {
  return withFile(path, (file) => file.size - payloadStart(file, sections) >= FILE_ALIGNMENT);
}
