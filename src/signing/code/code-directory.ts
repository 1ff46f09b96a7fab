import { hash } from 'node:crypto';
import type { ByteReader } from '../../formats/bytes.js';
import { ByteWriter } from '../../formats/writer.js';
import { CSMAGIC_CODEDIRECTORY, type Slots } from './blobs.js';

export const CS_ADHOC = 0x2;
export const CS_REQUIRE_LV = 0x2000;
export const CS_RUNTIME = 0x10000;
export const CS_LINKER_SIGNED = 0x20000;

export const PAGE_SHIFT = 12;
const MAX_PAGE_SHIFT = 16;
const CDHASH_SIZE = 20;

export interface HashType {
  code: number;
  algorithm: string;
  size: number;
}

export const SHA1: HashType = { code: 1, algorithm: 'sha1', size: 20 };
export const SHA256: HashType = { code: 2, algorithm: 'sha256', size: 32 };
const HASH_TYPES = [
  SHA1,
  SHA256,
  { code: 3, algorithm: 'sha256', size: 20 },
  { code: 4, algorithm: 'sha384', size: 48 },
];

export function digest({ algorithm, size }: HashType, content: Uint8Array): Buffer {
  return hash(algorithm, content, 'buffer').subarray(0, size);
}

/** Hashes the pages of a chunk that starts at `at`, a page boundary, into their places in `hashes`. */
export function hashPages(type: HashType, pageSize: number, chunk: Buffer, at: number, hashes: Buffer): void {
  for (let offset = 0; offset < chunk.length; offset += pageSize) {
    const page = new Uint8Array(chunk.buffer, chunk.byteOffset + offset, Math.min(pageSize, chunk.length - offset));
    // A string result is much cheaper to make than a Buffer.
    const text = hash(type.algorithm, page, 'binary');
    const start = ((at + offset) / pageSize) * type.size;
    for (let index = 0; index < type.size; index++) hashes[start + index] = text.charCodeAt(index);
  }
}

export interface CodeDirectory {
  bytes: Buffer;
  hashType: HashType;
  flags: number;
  identifier: string;
  team?: string;
  /** The SDK version whose hardened-runtime rules apply, packed; 0 if none is recorded. */
  runtime: number;
  codeLimit: number;
  pageSize: number;
  pageHashes: Buffer;
  /** The hashes of what is bound to the code, by slot. Empty slots are left out. */
  specialHashes: Slots;
}

/** `mayBeOnePage` is for a file that is not Mach-O, which is hashed as a whole. */
export function parseCodeDirectory(directory: ByteReader, mayBeOnePage = false): CodeDirectory {
  const hashType = HASH_TYPES.find(({ code, size }) => code === directory.u8(37) && size === directory.u8(36));
  const pageShift = directory.u8(39);
  const isOnePage = mayBeOnePage && pageShift === 0;
  const hasPages = pageShift >= 9 && pageShift <= MAX_PAGE_SHIFT;
  if (directory.u32(0) !== CSMAGIC_CODEDIRECTORY || !hashType || !(hasPages || isOnePage)) {
    return directory.fail('no code directory starts');
  }
  const version = directory.u32(8);
  const hashOffset = directory.u32(16);
  const specialHashes: Slots = new Map();
  for (let slot = directory.u32(24); slot > 0; slot--) {
    const { bytes } = directory.part(hashOffset - slot * hashType.size, hashType.size);
    if (bytes.some((byte) => byte !== 0)) specialHashes.set(slot, bytes);
  }
  const teamOffset = version >= 0x20200 ? directory.u32(48) : 0;
  return {
    bytes: directory.bytes,
    hashType,
    flags: directory.u32(12),
    identifier: directory.text(directory.u32(20)),
    team: teamOffset === 0 ? undefined : directory.text(teamOffset),
    runtime: version >= 0x20500 ? directory.u32(88) : 0,
    codeLimit: (version >= 0x20300 && directory.u64(56)) || directory.u32(32),
    pageSize: isOnePage ? Number.MAX_SAFE_INTEGER : 2 ** pageShift,
    pageHashes: directory.part(hashOffset, directory.u32(28) * hashType.size).bytes,
    specialHashes,
  };
}

export interface DirectoryFields {
  identifier: string;
  flags: number;
  runtime: number;
  codeLimit: number;
  execSegment: { base: number; limit: number; flags: number };
  special: Slots;
}

/** A directory whose `pageHashes`, a part of its bytes, are still to be filled in. */
export function blankCodeDirectory(type: HashType, fields: DirectoryFields): { bytes: Buffer; pageHashes: Buffer } {
  const { identifier, flags, runtime, codeLimit, execSegment, special } = fields;
  const hasRuntime = (flags & CS_RUNTIME) !== 0;
  const identOffset = hasRuntime ? 96 : 88;
  const nSpecialSlots = Math.max(0, ...special.keys());
  const hashOffset = identOffset + Buffer.byteLength(identifier) + 1 + nSpecialSlots * type.size;
  const pages = Math.ceil(codeLimit / 2 ** PAGE_SHIFT);
  const bytes = Buffer.alloc(hashOffset + pages * type.size);
  const directory = new ByteWriter(bytes, false);
  directory
    .u32(0, CSMAGIC_CODEDIRECTORY)
    .u32(4, bytes.length)
    .u32(8, hasRuntime ? 0x20500 : 0x20400)
    .u32(12, flags);
  directory.u32(16, hashOffset).u32(20, identOffset).u32(24, nSpecialSlots).u32(28, pages);
  directory.u32(32, codeLimit).u64(64, execSegment.base).u64(72, execSegment.limit).u64(80, execSegment.flags);
  if (hasRuntime) directory.u32(88, runtime);
  bytes.set([type.size, type.code, 0, PAGE_SHIFT], 36);
  bytes.write(identifier, identOffset);
  for (const [slot, content] of special) digest(type, content).copy(bytes, hashOffset - slot * type.size);
  return { bytes, pageHashes: bytes.subarray(hashOffset) };
}

/** The short hash by which a seal names nested code. */
export function cdhash({ hashType, bytes }: CodeDirectory): Buffer {
  return digest(hashType, bytes).subarray(0, CDHASH_SIZE);
}
