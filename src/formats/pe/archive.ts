import { archiveMembers, isArchive } from '../ar.js';
import { withFile } from '../reader.js';
import { MACHINES } from './read.js';

const HEADER_SIZE = 20;

/** The machine of the first COFF object in a static or import library. */
export function coffArchiveArch(path: string): string | undefined {
  return withFile(path, (file) => {
    for (const member of isArchive(file.peek(8)) ? archiveMembers(file) : []) {
      if (member.size < HEADER_SIZE) continue;
      const header = member.read(0, HEADER_SIZE, 'an object', true);
      // Imports and objects with many sections have a header of their own.
      const isExtended = header.u16(0) === 0 && header.u16(2) === 0xffff;
      // The archive's index may start with the same bytes as an object, but has no empty optional header.
      const arch = isExtended ? MACHINES[header.u16(6)] : header.u16(16) === 0 ? MACHINES[header.u16(0)] : undefined;
      if (arch !== undefined) return arch;
    }
    return undefined;
  });
}
