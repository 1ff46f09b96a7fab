import { ByteReader, FormatError, hex } from '../bytes.js';
import { MAX_TABLE_SIZE } from '../names.js';
import type { FileReader } from '../reader.js';
import { sectionAt } from './fields.js';
import type { Pe } from './model.js';

/** A file's bytes by the addresses that they get in memory. */
export class Memory {
  constructor(
    private readonly file: FileReader,
    private readonly pe: Pe,
  ) {}

  /** What no section gives a content to reads as zeros. */
  read(address: number, length: number): ByteReader {
    const { file, pe } = this;
    if (length > MAX_TABLE_SIZE)
      throw new FormatError(file.path, `the table at ${hex(address)} claims ${length} bytes`);
    const overlapping = pe.sections.filter(
      ({ virtualAddress, size }) => size > 0 && virtualAddress < address + length && address < virtualAddress + size,
    );
    const whole = overlapping.find(
      ({ virtualAddress, size }) => virtualAddress <= address && address + length <= virtualAddress + size,
    );
    if (whole) return file.read(whole.offset + address - whole.virtualAddress, length, 'a table', true);
    if (length > 0 && overlapping.length === 0)
      throw new FormatError(file.path, `the address ${hex(address)} is in no section`);
    const bytes = Buffer.alloc(length);
    for (const { virtualAddress, size, offset } of overlapping) {
      const start = Math.max(address, virtualAddress);
      const end = Math.min(address + length, virtualAddress + size);
      file.readInto(bytes.subarray(start - address, end - address), offset + start - virtualAddress);
    }
    return new ByteReader(bytes, file.path, address, true);
  }

  /** The bytes from `first` to the end of the name at `last`. */
  names(first: number, last: number): Buffer {
    if (first > last) return Buffer.alloc(0);
    const section = sectionAt(this.pe.sections, last);
    if (!section) throw new FormatError(this.file.path, `the address ${hex(last)} is in no section`);
    const lastName = this.file.text(section.offset + last - section.virtualAddress);
    return this.read(first, last - first + Buffer.byteLength(lastName) + 1).bytes;
  }
}
