import { basename, join } from 'node:path';
import { readCode } from '../../formats/macho/read.js';
import { below, isWithin, readTree } from '../../support/files/tree.js';
import { buildPlist, type Dictionary } from '../../support/text/plist.js';
import { signedEntitlements } from '../code/entitlements.js';
import { previousSignature } from '../code/settings.js';
import type { CodeBundle } from '../code-bundle.js';
import { isProgram, type SigningJob } from '../sign-tree.js';
import type { Signer } from './identity-tools.js';
import { checkSigned, signableBundles } from './signable.js';

export { findSigner, type Signer } from './identity-tools.js';

/** It lets any debugger attach. Debug builds have it, and Apple notarizes nothing that does. */
export const GET_TASK_ALLOW = 'com.apple.security.get-task-allow';

/**
 * Replaces the ad hoc signatures, inside out. Both tools take identifiers and entitlements from those. They work on
 * a copy, so a failure half way leaves the bundle as it was.
 */
export function signWithIdentity(job: SigningJob, signer: Signer): void {
  const { tree, transaction, bundles, code } = job;
  const copy = transaction.materialize(tree, basename(transaction.root));
  const mains = new Set(bundles.map(({ main }) => main));
  const loose = [...code.keys()].filter((path) => !mains.has(path));
  const items = [
    ...loose.map((path) => ({ path, main: path, kind: 'file' as const })),
    ...signableBundles(job).map((bundle) => ({
      path: signedFolder(bundle),
      main: bundle.main,
      kind: 'bundle' as const,
    })),
  ];
  for (const { path, main, kind } of items) {
    const isForMacos = code.get(main)?.some(({ slice }) => slice.macho.builds.every((build) => isMac(build.platform)));
    signer({
      path: join(copy, path),
      subject: join(transaction.root, path),
      kind,
      hardened: isProgram(job, main) && isForMacos,
      entitlements: withoutDebugging(job, main, join(copy, main)),
    });
  }
  const signed = readTree(copy);
  for (const path of tree.keys()) if (!signed.has(path)) tree.delete(path);
  for (const [path, entry] of signed) {
    const old = tree.get(path);
    tree.set(path, entry.type === 'file' && old?.type === 'file' ? { ...entry, mode: old.mode } : entry);
  }
  job.memo.forget();
  checkSigned(job);
}

/** Only macOS has the hardened runtime. */
function isMac(platform: string): boolean {
  return platform.startsWith('mac');
}

/** Given a framework itself, codesign signs the current version only, and `rcodesign --shallow` signs none. */
function signedFolder({ path, base }: CodeBundle): string {
  return isWithin(base, below(path, 'Versions')) ? base : path;
}

/** The entitlements that a file should get instead of its own, if those allow debugging and nobody asked for that. */
function withoutDebugging({ entitlements, warn }: SigningJob, path: string, file: string): Buffer | undefined {
  const signature = previousSignature(readCode(file));
  const values: Dictionary = (signature && signedEntitlements(signature, path)?.values) ?? {};
  const { [GET_TASK_ALLOW]: debuggable, ...others } = values;
  if (debuggable !== true || entitlements?.values[GET_TASK_ALLOW] === true) return undefined;
  warn(`${path}: dropped ${GET_TASK_ALLOW}, which Apple does not notarize. To keep it, give it in --entitlements.`);
  return buildPlist(others, path);
}
