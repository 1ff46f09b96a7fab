import { existsSync, writeFileSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { XbinError } from '../support/errors.js';
import { findProgram, runTool } from '../support/programs.js';
import { readTree } from '../support/tree.js';
import { isProgram, type SigningJob } from './sign-tree.js';

/** The tool that holds or opens a certificate, with the arguments that sign one file or bundle. */
export interface Signer {
  program: string;
  argumentsFor(
    item: { path: string; isBundle: boolean; hardened: boolean },
    secretFile: (text: string) => string,
  ): string[];
}

/** Nothing for ad hoc. It fails here, before any work, if the identity cannot be used on this host. */
export function findSigner(identity: string | undefined): Signer | undefined {
  if (identity === undefined || identity === '-') return undefined;
  const keyFile = /\.(p12|pfx|pem)$/i.test(identity);
  const codesign = keyFile ? undefined : findProgram('codesign');
  if (codesign) {
    const common = ['--force', '--timestamp', '--preserve-metadata=identifier,entitlements', '--sign', identity];
    return {
      program: codesign,
      argumentsFor: ({ path, hardened }) => [...common, ...(hardened ? ['--options', 'runtime'] : []), path],
    };
  }
  if (!keyFile) {
    throw new XbinError(
      `${identity}: only codesign, on a Mac, can use a keychain identity. Export it as a .p12 file and give that to --sign.`,
    );
  }
  if (!existsSync(identity))
    throw new XbinError(`${identity}: no such certificate file. Check the path given to --sign.`);
  const rcodesign = findProgram('rcodesign');
  if (!rcodesign)
    throw new XbinError(
      `${identity}: signing with a certificate file needs rcodesign on PATH. Install it: cargo install apple-codesign`,
    );
  return {
    program: rcodesign,
    argumentsFor: ({ path, isBundle, hardened }, secretFile) => [
      'sign',
      ...(/\.pem$/i.test(identity)
        ? ['--pem-file', resolve(identity)]
        : [
            '--p12-file',
            resolve(identity),
            '--p12-password-file',
            secretFile(`${process.env.XBIN_P12_PASSWORD ?? ''}\n`),
          ]),
      ...(hardened ? ['--code-signature-flags', 'runtime'] : []),
      ...(isBundle ? ['--shallow'] : []),
      path,
    ],
  };
}

/**
 * Replaces the ad hoc signatures, inside out. Both tools take identifiers and entitlements from those. They work on
 * a copy, so a failure half way leaves the bundle as it was.
 */
export function signWithIdentity(job: SigningJob, signer: Signer): void {
  const { tree, transaction, bundles, code } = job;
  const copy = transaction.materialize(tree, basename(transaction.root));
  const mains = new Set(bundles.map(({ main }) => main));
  const items = [
    ...[...code.keys()].filter((path) => !mains.has(path)).map((path) => ({ path, main: path, isBundle: false })),
    ...bundles.map(({ path, main }) => ({ path, main, isBundle: true })),
  ];
  const secretFile = (text: string): string => {
    const path = transaction.temporaryPath();
    writeFileSync(path, text, { mode: 0o600 });
    return path;
  };
  for (const { path, main, isBundle } of items) {
    const args = signer.argumentsFor({ path: join(copy, path), isBundle, hardened: isProgram(job, main) }, secretFile);
    const subject = join(transaction.root, path);
    runTool(
      signer.program,
      args,
      (output) => `${subject}: ${basename(signer.program)} could not sign it; nothing was changed\n${output}`,
    );
  }
  const signed = readTree(copy);
  for (const path of tree.keys()) if (!signed.has(path)) tree.delete(path);
  for (const [path, entry] of signed) {
    const old = tree.get(path);
    tree.set(path, entry.type === 'file' && old?.type === 'file' ? { ...entry, mode: old.mode } : entry);
  }
  job.memo.forget();
}
