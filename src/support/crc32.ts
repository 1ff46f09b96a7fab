import { crc32 as zlibCrc32 } from 'node:zlib';

/** Continues the CRC-32 `before` over more bytes. */
export function crc32(bytes: Buffer, before = 0): number {
  // zlib's own is many times faster, and came with Node 20.15.
  if (zlibCrc32) return bytes.length === 0 ? before : zlibCrc32(bytes, before);
  return (require('buffer-crc32') as typeof import('buffer-crc32')).unsigned(bytes, before);
}
