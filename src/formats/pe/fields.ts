import type { FileReader } from '../reader.js';

const PE32_PLUS = 0x20b;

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
