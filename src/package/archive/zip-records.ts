// The records of PKWARE's APPNOTE.TXT, sections 4.3 and 4.5.
import { ByteWriter } from '../../formats/writer.js';

const MADE_ON_UNIX = (3 << 8) | 63;
const UTF8_NAME = 1 << 11;
const DEFLATED = 8;
/** In a field of 32 bits, this says that the value is in the ZIP64 field. */
const SEE_ZIP64 = 0xffffffff;
const [FIRST_TIME, LAST_TIME] = [Date.UTC(1980, 0, 2), (2 ** 31 - 1) * 1000];

export interface ZipEntry {
  name: string;
  /** With the bits of its type. */
  mode: number;
  time: Date;
  /** Zip holds local time. In UTC, the bytes are the same in every time zone. */
  inUtc: boolean;
  isDeflated: boolean;
  /** Whether its sizes take 64 bits, which must be known before they are. */
  isLarge: boolean;
  size: number;
  storedSize: number;
  checksum: number;
  offset: number;
}

const record = (size: number): ByteWriter => new ByteWriter(Buffer.alloc(size), true);

export function localHeader(entry: ZipEntry): Buffer {
  const [common, rest] = sharedParts(entry, entry.isLarge ? [entry.size, entry.storedSize] : []);
  return Buffer.concat([record(4).u32(0, 0x04034b50).bytes, common, rest]);
}

export function centralHeader(entry: ZipEntry): Buffer {
  const { isLarge, size, storedSize, offset, mode } = entry;
  const [common, rest] = sharedParts(entry, [
    ...(isLarge ? [size, storedSize] : []),
    ...(offset < SEE_ZIP64 ? [] : [offset]),
  ]);
  const header = record(46).u32(0, 0x02014b50).u16(4, MADE_ON_UNIX);
  header.u16(40, mode).u32(42, Math.min(offset, SEE_ZIP64));
  common.copy(header.bytes, 6);
  return Buffer.concat([header.bytes, rest]);
}

/** What follows the central directory, which lies from `start` to `end`. */
export function ending(entries: number, start: number, end: number): Buffer {
  const [count, size] = [Math.min(entries, 0xffff), end - start];
  const last = record(22).u32(0, 0x06054b50).u16(8, count).u16(10, count);
  last.u32(12, Math.min(size, SEE_ZIP64)).u32(16, Math.min(start, SEE_ZIP64));
  if (entries < 0xffff && end < SEE_ZIP64) return last.bytes;
  const wide = record(56).u32(0, 0x06064b50).u64(4, 44).u16(12, MADE_ON_UNIX).u16(14, 45);
  wide.u64(24, entries).u64(32, entries).u64(40, size).u64(48, start);
  const locator = record(20).u32(0, 0x07064b50).u64(8, end).u32(16, 1);
  return Buffer.concat([wide.bytes, locator.bytes, last.bytes]);
}

/** The fields that both headers have, and the name with the extra fields. */
function sharedParts(entry: ZipEntry, wideValues: readonly number[]): [Buffer, Buffer] {
  const name = Buffer.from(entry.name);
  const time = new Date(Math.min(Math.max(entry.time.getTime(), FIRST_TIME), LAST_TIME));
  const extras = [
    record(9)
      .u16(0, 0x5455)
      .u16(2, 5)
      .u16(4, 1)
      .u32(5, Math.floor(time.getTime() / 1000)).bytes,
  ];
  if (wideValues.length > 0) {
    const field = record(4 + 8 * wideValues.length)
      .u16(0, 1)
      .u16(2, 8 * wideValues.length);
    for (const [index, value] of wideValues.entries()) field.u64(4 + 8 * index, value);
    extras.push(field.bytes);
  }
  const rest = Buffer.concat([name, ...extras]);
  const common = record(26)
    .u16(0, wideValues.length > 0 ? 45 : 20)
    .u16(2, UTF8_NAME);
  common
    .u16(4, entry.isDeflated ? DEFLATED : 0)
    .u32(6, dosTime(time, entry.inUtc))
    .u32(10, entry.checksum);
  common.u32(14, entry.isLarge ? SEE_ZIP64 : entry.storedSize).u32(18, entry.isLarge ? SEE_ZIP64 : entry.size);
  common.u16(22, name.length).u16(24, rest.length - name.length);
  return [common.bytes, rest];
}

function dosTime(time: Date, inUtc: boolean): number {
  const shown = inUtc ? time : new Date(time.getTime() - 60_000 * time.getTimezoneOffset());
  const day = ((shown.getUTCFullYear() - 1980) << 9) | ((shown.getUTCMonth() + 1) << 5) | shown.getUTCDate();
  return day * 0x10000 + ((shown.getUTCHours() << 11) | (shown.getUTCMinutes() << 5) | (shown.getUTCSeconds() >> 1));
}
