import type { ZipFile } from 'yazl';

/** The part of yazl's own record of an entry that is used here. */
interface Entry {
  crcAndFileSizeKnown: boolean;
  useZip64Format(): boolean;
  getLocalFileHeader(): Buffer;
}

const VERSION_WITH_ZIP64 = 45;
/** Its tag and length, then both sizes, which are zero until the data descriptor gives them. */
const ZIP64_EXTRA_FIELD = Buffer.concat([Buffer.from([1, 0, 16, 0])], 20);

/**
 * Corrects the entry that was added last. Beyond 4 GiB yazl ends an entry with 64-bit sizes, and does not say so in
 * its local header. Tools that unpack a zip as a stream then fail.
 */
export function announceZip64(zip: ZipFile): void {
  const entry = (zip as unknown as { entries: Entry[] }).entries.at(-1);
  if (!entry) return;
  const plainHeader = entry.getLocalFileHeader.bind(entry);
  entry.getLocalFileHeader = (): Buffer => {
    const header = plainHeader();
    if (entry.crcAndFileSizeKnown || !entry.useZip64Format()) return header;
    header.writeUInt16LE(VERSION_WITH_ZIP64, 4);
    header.fill(0xff, 18, 26); // both sizes: see the extra field
    header.writeUInt16LE(ZIP64_EXTRA_FIELD.length, 28);
    return Buffer.concat([header, ZIP64_EXTRA_FIELD]);
  };
}
