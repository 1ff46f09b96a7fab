import { unlessDamaged } from '../../formats/bytes.js';
import type { MachOSlice } from '../../formats/macho/model.js';
import { withSlice } from '../../formats/macho/read.js';
import { CSSLOT_ALTERNATE_CODEDIRECTORIES, CSSLOT_CODEDIRECTORY, parseSuperBlob, type Slots } from './blobs.js';
import { type CodeDirectory, CS_ADHOC, CS_LINKER_SIGNED, parseCodeDirectory } from './code-directory.js';

const MAX_ALTERNATES = 5;
/** Enough for the SHA-1 and SHA-256 hashes of 4 GiB of code. */
const MAX_SIGNATURE_SIZE = 64 << 20;

export interface Signature {
  kind: 'linker' | 'ad hoc' | 'identity';
  directories: CodeDirectory[];
  /** The directory with the strongest hash, which is the one that macOS uses. */
  best: CodeDirectory;
  blobs: Slots;
}

const signatures = new WeakMap<MachOSlice, Signature | undefined>();

/** The signature in a slice, whether or not it still fits the code. One that cannot be parsed gives nothing. */
export function readSignature(slice: MachOSlice): Signature | undefined {
  if (!signatures.has(slice)) signatures.set(slice, parseSignature(slice));
  return signatures.get(slice);
}

function parseSignature(slice: MachOSlice): Signature | undefined {
  const range = slice.isArchive ? undefined : slice.macho?.signature;
  if (!range || range.size > MAX_SIGNATURE_SIZE) return undefined;
  return unlessDamaged(() => {
    const parts = [
      ...parseSuperBlob(withSlice(slice, (bytes) => bytes.read(range.offset, range.size, 'the signature'))),
    ];
    const directories = parts.filter(([slot]) => holdsDirectory(slot)).map(([, part]) => parseCodeDirectory(part));
    const [best] = directories.toSorted((left, right) => right.hashType.size - left.hashType.size);
    if (!best) return undefined;
    const kind = best.flags & CS_LINKER_SIGNED ? 'linker' : best.flags & CS_ADHOC ? 'ad hoc' : 'identity';
    return { kind, directories, best, blobs: new Map(parts.map(([slot, part]) => [slot, part.bytes])) };
  });
}

function holdsDirectory(slot: number): boolean {
  const alternate = slot - CSSLOT_ALTERNATE_CODEDIRECTORIES;
  return slot === CSSLOT_CODEDIRECTORY || (alternate >= 0 && alternate < MAX_ALTERNATES);
}

/** The Info.plist that the linker embedded in a program which is no bundle. */
export function embeddedInfoPlist(slice: MachOSlice): Buffer | undefined {
  const range = slice.macho?.infoPlist;
  return range && withSlice(slice, (bytes) => bytes.read(range.offset, range.size, 'the embedded Info.plist').bytes);
}
