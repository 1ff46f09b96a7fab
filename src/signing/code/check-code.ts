import { CPU_TYPE_ARM64 } from '../../formats/macho/cpu.js';
import { type CodeSlice, segmentNamed } from '../../formats/macho/model.js';
import { readMachO } from '../../formats/macho/read.js';
import { statSync } from '../../support/files/read.js';
import { CSSLOT_ALTERNATE_CODEDIRECTORIES, CSSLOT_INFOSLOT, CSSLOT_RESOURCEDIR, type Slots } from './blobs.js';
import { digest } from './code-directory.js';
import { coversCode, pagesMatch } from './page-check.js';
import { embeddedInfoPlist, readSignature, type Signature } from './signature.js';

export interface CodeContext {
  /** The Info.plist and the seal, if this is the main executable of a bundle. */
  bound?: Slots;
  /** Sealed bundles need all their code signed; elsewhere only arm64 does. */
  sealed: boolean;
  /** The pages were hashed earlier in this run, so they are not read again. */
  pagesAreKnownGood?: boolean;
}

export function mustBeSigned(slice: CodeSlice, sealed: boolean): boolean {
  return sealed || slice.cputype === CPU_TYPE_ARM64 || slice.macho.signature !== undefined;
}

/** The size of a page, as a power of two. A slice is mapped straight from the file, so it has to start on one. */
export function pageAlignment({ cputype }: Pick<CodeSlice, 'cputype'>): number {
  return cputype === CPU_TYPE_ARM64 ? 14 : 12;
}

export function isMisaligned(slice: CodeSlice): boolean {
  return slice.offset % 2 ** pageAlignment(slice) !== 0;
}

/** Whether bytes follow the last slice of a universal file. No signature covers them, and an edit would drop them. */
export function hasTrailingData({ path, position, offset, size }: CodeSlice): boolean {
  if (position.container === 'thin' || position.index !== position.count - 1) return false;
  const end = statSync(path).size;
  return offset + size !== end && !readMachO(path)?.slices.some((slice) => slice.offset + slice.size === end);
}

/** Why macOS would reject the slice's signature, if it would. Certificates are not checked. */
export function signatureFault(slice: CodeSlice, context: CodeContext): string | undefined {
  const range = slice.macho.signature;
  if (!range) return mustBeSigned(slice, context.sealed) ? 'it is not signed' : undefined;
  const signature = readSignature(slice);
  if (!signature) return 'its signature is damaged';
  const linkedit = segmentNamed(slice.macho, '__LINKEDIT');
  const end = range.offset + range.size;
  if (!linkedit || linkedit.fileoff + linkedit.filesize !== end || end !== slice.size) {
    return 'its signature is not at the end of the file';
  }
  if (!coversCode(slice, signature)) return 'its signature does not cover all of the code';
  const slotFault = specialSlotFault(slice, signature, context.bound);
  if (slotFault || context.pagesAreKnownGood) return slotFault;
  return pagesMatch(slice, signature) ? undefined : 'it was changed after it was signed';
}

function specialSlotFault(slice: CodeSlice, signature: Signature, bound: Slots | undefined): string | undefined {
  const embedded = [...signature.blobs].filter(([slot]) => slot > 0 && slot < CSSLOT_ALTERNATE_CODEDIRECTORIES);
  const contents: Slots = new Map([...embedded, ...(bound ?? [])]);
  const infoPlist = !bound && signature.best.specialHashes.has(CSSLOT_INFOSLOT) && embeddedInfoPlist(slice);
  if (infoPlist) contents.set(CSSLOT_INFOSLOT, infoPlist);
  for (const { specialHashes, hashType } of signature.directories) {
    for (const slot of new Set([...contents.keys(), ...specialHashes.keys()])) {
      const content = contents.get(slot);
      if (content && specialHashes.get(slot)?.equals(digest(hashType, content))) continue;
      if (slot !== CSSLOT_INFOSLOT && slot !== CSSLOT_RESOURCEDIR)
        return 'its entitlements or requirements were changed';
      if (!content) return 'it was signed as part of a bundle that is not here';
      const file = slot === CSSLOT_INFOSLOT ? 'Info.plist' : 'CodeResources';
      return specialHashes.has(slot) ? `${file} was changed after signing` : `its signature does not cover ${file}`;
    }
  }
  return undefined;
}
