import { posix } from 'node:path';
import type { CodeSlice } from '../../formats/macho/model.js';
import { CSSLOT_INFOSLOT, type Slots } from './blobs.js';
import { CS_REQUIRE_LV, CS_RUNTIME, digest } from './code-directory.js';
import { type Entitlements, entitlementsOf, restrictedKeys, signedEntitlements } from './entitlements.js';
import type { SignatureSettings } from './sign-slice.js';
import { readSignature, type Signature } from './signature.js';

const LIBRARY_VALIDATION_OFF = 'com.apple.security.cs.disable-library-validation';
const LIBRARY_VALIDATION_FLAGS = CS_RUNTIME | CS_REQUIRE_LV;
/** What `codesign --options` sets: hard, kill, expires, restrict, enforcement, library and runtime. */
const OPTION_FLAGS = 0x13f00;

export interface SigningRequest {
  path: string;
  /** The slices as they were before any edit. */
  originals: readonly CodeSlice[];
  bundle?: { identifier?: string; slots: Slots };
  entitlements?: Entitlements;
  loadsBundledCode: boolean;
  /** An identity's signature follows, so nothing has to be given up to make this one launch. */
  interim?: boolean;
  warn(message: string): void;
}

/** The signature whose settings carry over. A linker's has none worth keeping, if there is another. */
export function previousSignature(slices: readonly CodeSlice[]): Signature | undefined {
  const signatures = slices.flatMap((slice) => readSignature(slice) ?? []);
  return signatures.find(({ kind }) => kind !== 'linker') ?? signatures[0];
}

/** Whether the program accepts only libraries from Apple and its own team, which ad hoc ones never are. */
export function validatesLibraries(flags: number, entitlements: Entitlements | undefined): boolean {
  return (flags & LIBRARY_VALIDATION_FLAGS) !== 0 && entitlements?.values[LIBRARY_VALIDATION_OFF] !== true;
}

/** Keeps the identifier, entitlements and flags of the old signature, as far as the program can still launch. */
export function signatureSettings(request: SigningRequest): SignatureSettings {
  const { path, originals, bundle, warn } = request;
  const previous = previousSignature(originals);
  const entitlements = request.entitlements ?? (previous && launchableEntitlements(previous, request));
  let flags = (previous?.best.flags ?? 0) & OPTION_FLAGS;
  const isProgram = originals.some(({ macho }) => macho.fileType === 'executable');
  if (isProgram && request.loadsBundledCode && !request.interim && validatesLibraries(flags, entitlements)) {
    flags &= ~LIBRARY_VALIDATION_FLAGS;
    warn(
      `${path}: the hardened runtime was turned off, because it rejects ad hoc libraries. ` +
        `To keep it, sign with an identity, or add the entitlement ${LIBRARY_VALIDATION_OFF}.`,
    );
  }
  return {
    identifier: identifierFor(previous, request),
    flags,
    runtime: previous?.best.runtime ?? 0,
    slots: new Map([...(entitlements?.blobs ?? []), ...(bundle?.slots ?? [])]),
    debuggable: entitlements?.values['get-task-allow'] === true,
  };
}

function identifierFor(previous: Signature | undefined, { path, bundle }: SigningRequest): string {
  const ownName = bundle?.identifier ?? posix.basename(path).replace(/\.(dylib|so)$/, '');
  if (!previous || previous.kind === 'linker' || previous.best.identifier === '') return ownName;
  // An ad hoc identifier follows the Info.plist: one from before the file became this bundle's program is out of date.
  const infoPlist = bundle?.identifier === undefined ? undefined : bundle.slots.get(CSSLOT_INFOSLOT);
  const { hashType, specialHashes, identifier } = previous.best;
  const outdated = infoPlist && !specialHashes.get(CSSLOT_INFOSLOT)?.equals(digest(hashType, infoPlist));
  return previous.kind === 'ad hoc' && outdated ? ownName : identifier;
}

function launchableEntitlements(
  previous: Signature,
  { path, warn, interim }: SigningRequest,
): Entitlements | undefined {
  const entitlements = signedEntitlements(previous, path);
  // An ad hoc signature has them because its owner asked.
  const restricted =
    entitlements && previous.kind === 'identity' && !interim ? restrictedKeys(entitlements.values) : [];
  if (!entitlements || restricted.length === 0) return entitlements;
  warn(
    `${path}: dropped ${restricted.join(', ')}, with which an ad hoc program does not launch. Pass --entitlements to set them.`,
  );
  const allowed = Object.entries(entitlements.values).filter(([key]) => !restricted.includes(key));
  return entitlementsOf(Object.fromEntries(allowed), path);
}
