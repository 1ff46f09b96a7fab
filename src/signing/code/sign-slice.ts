import { alignUp } from '../../formats/bytes.js';
import { editedHeader, type Names } from '../../formats/macho/edit.js';
import { type CodeSlice, segmentNamed } from '../../formats/macho/model.js';
import { type PendingSlice, streamSlice } from '../../formats/macho/write.js';
import { compareVersions } from '../../support/versions.js';
import * as B from './blobs.js';
import {
  blankCodeDirectory,
  CS_ADHOC,
  type DirectoryFields,
  hashPages,
  PAGE_SHIFT,
  SHA1,
  SHA256,
} from './code-directory.js';
import { embeddedInfoPlist } from './signature.js';

const SIGNATURE_ALIGNMENT = 16;
const CS_EXECSEG_MAIN_BINARY = 0x1;
const CS_EXECSEG_ALLOW_UNSIGNED = 0x10;

/** The first version of each OS that reads SHA-256 code directories. */
const FIRST_WITH_SHA256: Record<string, string> = { macos: '10.11.4', ios: '11', tvos: '11' };

export interface SignatureSettings {
  identifier: string;
  flags: number;
  runtime: number;
  /** The entitlement blobs, and a bundle's Info.plist and seal. */
  slots: B.Slots;
  debuggable: boolean;
}

export function needsSha1({ macho }: CodeSlice): boolean {
  return macho.builds.some(({ platform, minOs }) => compareVersions(minOs, FIRST_WITH_SHA256[platform] ?? '0') < 0);
}

/** Why a signature cannot be put at the end of the slice, if it cannot. */
export function signingObstacle({ macho, size }: CodeSlice): string | undefined {
  const linkedit = segmentNamed(macho, '__LINKEDIT');
  if (!linkedit) return 'it has no __LINKEDIT segment to hold a signature';
  const end = macho.signature ? macho.signature.offset + macho.signature.size : linkedit.fileoff + linkedit.filesize;
  if (macho.signature && macho.signature.offset < Math.max(linkedit.fileoff, macho.contentStart)) {
    return 'its signature lies outside __LINKEDIT';
  }
  if (size - end >= SIGNATURE_ALIGNMENT)
    return `${size - end} bytes were appended to it, which a signature cannot cover`;
  return size >= 2 ** 32 - (64 << 20) ? 'a slice of 4 GiB cannot hold a signature' : undefined;
}

/** The slice with new names and an ad hoc signature. Its pages are hashed as they are written. */
export function signedSlice(slice: CodeSlice, names: Names, settings: SignatureSettings): PendingSlice {
  const { macho } = slice;
  const codeLimit = alignUp(macho.signature?.offset ?? slice.size, SIGNATURE_ALIGNMENT);

  const special: B.Slots = new Map([
    [B.CSSLOT_REQUIREMENTS, B.blob(B.CSMAGIC_REQUIREMENTS, Buffer.alloc(4))],
    ...settings.slots,
  ]);
  const infoPlist = special.get(B.CSSLOT_INFOSLOT) ?? embeddedInfoPlist(slice);
  if (infoPlist) special.set(B.CSSLOT_INFOSLOT, infoPlist);
  const fields = {
    ...settings,
    flags: settings.flags | CS_ADHOC,
    codeLimit,
    special,
    execSegment: execSegment(slice, settings),
  };

  const directories = (needsSha1(slice) ? [SHA1, SHA256] : [SHA256]).map((type) => ({
    type,
    ...blankCodeDirectory(type, fields),
  }));

  // The Info.plist and the seal are files of the bundle: only their hashes go in.
  const blobs: B.Slots = new Map(
    [...special].filter(([slot]) => slot !== B.CSSLOT_INFOSLOT && slot !== B.CSSLOT_RESOURCEDIR),
  );
  directories.forEach(({ bytes }, index) => {
    blobs.set(index === 0 ? B.CSSLOT_CODEDIRECTORY : B.CSSLOT_ALTERNATE_CODEDIRECTORIES + index - 1, bytes);
  });
  blobs.set(B.CSSLOT_SIGNATURESLOT, B.blob(B.CSMAGIC_BLOBWRAPPER, Buffer.alloc(0)));
  const parts = B.superBlobParts(blobs);
  const used = parts.reduce((sum, { length }) => sum + length, 0);
  const size = alignUp(used, SIGNATURE_ALIGNMENT);
  const header = editedHeader(macho, names, { offset: codeLimit, size });
  return {
    ...slice,
    size: codeLimit + size,
    writeTo(write): void {
      streamSlice(slice, header, codeLimit, (chunk, at) => {
        for (const { type, pageHashes } of directories) hashPages(type, 2 ** PAGE_SHIFT, chunk, at, pageHashes);
        write(chunk, at);
      });
      let at = codeLimit;
      for (const part of [...parts, Buffer.alloc(size - used)]) {
        write(part, at);
        at += part.length;
      }
    },
  };
}

function execSegment({ macho }: CodeSlice, { debuggable }: SignatureSettings): DirectoryFields['execSegment'] {
  const text = segmentNamed(macho, '__TEXT');
  const programFlags = CS_EXECSEG_MAIN_BINARY | (debuggable ? CS_EXECSEG_ALLOW_UNSIGNED : 0);
  return {
    base: text?.fileoff ?? 0,
    limit: text?.filesize ?? 0,
    flags: macho.fileType === 'executable' ? programFlags : 0,
  };
}
