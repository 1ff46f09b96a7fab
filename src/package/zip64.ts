import { ZipFile } from 'yazl';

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
 * Beyond 4 GiB yazl ends an entry with 64-bit sizes, and does not say so in its local header. Tools that unpack a zip
 * as a stream then fail. The entries of this zip are corrected as they are listed, which is before they are written.
 */
export function newZipFile(): ZipFile {
  const zip = new ZipFile();
  const { entries } = zip as unknown as { entries: Entry[] };
  entries.push = (...added): number => Array.prototype.push.apply(entries, added.map(announcingZip64));
  return zip;
}

function announcingZip64(entry: Entry): Entry {
  const plainHeader = entry.getLocalFileHeader.bind(entry);
  entry.getLocalFileHeader = (): Buffer => {
    const header = plainHeader();
    if (entry.crcAndFileSizeKnown || !entry.useZip64Format()) return header;
    header.writeUInt16LE(VERSION_WITH_ZIP64, 4);
    header.fill(0xff, 18, 26); // both sizes: see the extra field
    header.writeUInt16LE(ZIP64_EXTRA_FIELD.length, 28);
    return Buffer.concat([header, ZIP64_EXTRA_FIELD]);
  };
  return entry;
}
