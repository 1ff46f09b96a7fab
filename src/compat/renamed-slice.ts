import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { editedHeader, namesOf, sameNames } from '../formats/macho/edit.js';
import { copiedSlice, type PendingSlice } from '../formats/macho/write.js';
import { CSSLOT_INFOSLOT, CSSLOT_RESOURCEDIR, type Slots } from '../signing/code/blobs.js';
import { signatureSettings } from '../signing/code/settings.js';
import { signedSlice } from '../signing/code/sign-slice.js';
import { readSignature } from '../signing/code/signature.js';
import type { SliceEdit } from '../signing/code/slice-edit.js';
import { editFault } from '../signing/code/slice-edit.js';
import { FaultsError } from '../support/fault.js';

/** A slice with new names. One that was signed is signed again, ad hoc, so that it still runs; no other is. */
export function renamedSlice(path: string, edit: SliceEdit, warn: (message: string) => void): PendingSlice {
  const { slice, names } = edit;
  if (sameNames(names, namesOf(slice.macho))) return copiedSlice(slice);
  const signed = slice.macho.signature !== undefined;
  const fault = editFault(path, edit, signed);
  if (fault) throw new FaultsError([fault]);
  if (!signed) return copiedSlice(slice, editedHeader(slice.macho, names));

  const previous = readSignature(slice);
  if (previous?.kind === 'identity') warn(`${path}: its signature is ad hoc now. Sign it again with its identity.`);
  const slots = previous?.best.specialHashes.has(CSSLOT_RESOURCEDIR) ? slotsOfBundle(slice.path) : undefined;
  const request = { path, originals: [slice], bundle: slots && { slots }, loadsBundledCode: false, warn };
  return signedSlice(slice, names, signatureSettings(request));
}

/** The signature of an app's or framework's main binary covers the Info.plist and the seal too. */
function slotsOfBundle(main: string): Slots | undefined {
  const folder = dirname(main);
  const sealIn = (base: string): string => join(base, '_CodeSignature/CodeResources');
  const base = [folder, dirname(folder)].find((each) => existsSync(sealIn(each)));
  const info = base && ['Info.plist', 'Resources/Info.plist'].map((name) => join(base, name)).find(existsSync);
  if (!base || !info) return undefined;
  return new Map([
    [CSSLOT_INFOSLOT, readFileSync(info)],
    [CSSLOT_RESOURCEDIR, readFileSync(sealIn(base))],
  ]);
}
