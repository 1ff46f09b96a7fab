import { FormatError } from '../bytes.js';
import type { FileReader } from '../reader.js';
import { DT_STRSZ, DT_STRTAB } from './constants.js';
import { dynamicValue, type Elf, tableOffset } from './model.js';

/** The table of names that the dynamic section points into. It can be megabytes, so only its names are read. */
export function stringTable(file: FileReader, elf: Pick<Elf, 'dynamic' | 'segments'>): FileReader {
  const offset = tableOffset(elf, DT_STRTAB);
  if (offset === undefined) throw new FormatError(file.path, 'its dynamic section has no string table');
  return file.part(offset, dynamicValue(elf, DT_STRSZ) ?? 0, 'the string table');
}
