import type { ByteReader } from '../../formats/bytes.js';

// Names and values are those of XNU's cs_blobs.h. Signatures are big-endian on every CPU.
export const CSMAGIC_REQUIREMENTS = 0xfade0c01;
export const CSMAGIC_CODEDIRECTORY = 0xfade0c02;
const CSMAGIC_EMBEDDED_SIGNATURE = 0xfade0cc0;
export const CSMAGIC_EMBEDDED_ENTITLEMENTS = 0xfade7171;
export const CSMAGIC_EMBEDDED_DER_ENTITLEMENTS = 0xfade7172;
export const CSMAGIC_BLOBWRAPPER = 0xfade0b01;

export const CSSLOT_CODEDIRECTORY = 0;
export const CSSLOT_INFOSLOT = 1;
export const CSSLOT_REQUIREMENTS = 2;
export const CSSLOT_RESOURCEDIR = 3;
export const CSSLOT_ENTITLEMENTS = 5;
export const CSSLOT_DER_ENTITLEMENTS = 7;
export const CSSLOT_ALTERNATE_CODEDIRECTORIES = 0x1000;
export const CSSLOT_SIGNATURESLOT = 0x10000;

export const BLOB_HEADER_SIZE = 8;
const MAX_BLOBS = 64;

/** Contents by slot number. */
export type Slots = Map<number, Buffer>;

export function blob(magic: number, content: Uint8Array): Buffer {
  const bytes = Buffer.concat([Buffer.alloc(BLOB_HEADER_SIZE), content]);
  bytes.writeUInt32BE(magic, 0);
  bytes.writeUInt32BE(bytes.length, 4);
  return bytes;
}

/** The parts to write one after another. The blobs are not copied: a large file's hashes are many megabytes. */
export function superBlobParts(blobs: Slots): Buffer[] {
  const sorted = [...blobs].sort(([left], [right]) => left - right);
  const index = Buffer.alloc(BLOB_HEADER_SIZE + 4 + 8 * sorted.length);
  let offset = index.length;
  sorted.forEach(([slot, bytes], position) => {
    index.writeUInt32BE(slot, 12 + 8 * position);
    index.writeUInt32BE(offset, 16 + 8 * position);
    offset += bytes.length;
  });
  index.writeUInt32BE(CSMAGIC_EMBEDDED_SIGNATURE, 0);
  index.writeUInt32BE(offset, 4);
  index.writeUInt32BE(sorted.length, 8);
  return [index, ...sorted.map(([, bytes]) => bytes)];
}

export function parseSuperBlob(superBlob: ByteReader): Map<number, ByteReader> {
  const count = superBlob.u32(8);
  if (superBlob.u32(0) !== CSMAGIC_EMBEDDED_SIGNATURE || count > MAX_BLOBS) superBlob.fail('no signature starts');
  const blobs = new Map<number, ByteReader>();
  for (let position = 0; position < count; position++) {
    const offset = superBlob.u32(16 + 8 * position);
    blobs.set(superBlob.u32(12 + 8 * position), superBlob.part(offset, superBlob.u32(offset + 4)));
  }
  return blobs;
}
