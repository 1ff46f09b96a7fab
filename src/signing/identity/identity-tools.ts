import { resolve } from 'node:path';
import { UsageError, XbinError } from '../../support/errors.js';
import { existsSync } from '../../support/files/read.js';
import { findProgram } from '../../support/process/find.js';
import { runTool } from '../../support/process/run.js';
import { satisfies } from '../../support/process/versions.js';
import { variable } from '../../support/records/observations.js';
import { runSigningTool } from './signing-tool.js';

/** Before this, --shallow also signed a bundle's other binaries again, and lost their settings. */
const OLDEST_RCODESIGN = '0.29.0';
const ENTITLEMENTS_FILE = 'entitlements.plist';

/** A Mach-O file, a bundle, one version of a framework, or a disk image. */
export interface SignedItem {
  path: string;
  /** What to call it in an error. */
  subject: string;
  kind: 'file' | 'bundle' | 'image';
  hardened?: boolean;
  /** An XML property list, in place of the entitlements of its present signature. */
  entitlements?: Buffer;
}

/** Signs one item in place, with a timestamp. */
export interface Signer {
  (item: SignedItem): void;
  /** Whether it can sign a bundle whose main executable is not Mach-O. */
  sealsPlainBundles?: boolean;
}

export function findRcodesign(subject: string): string {
  const remedy = 'Install it: cargo install apple-codesign';
  const program = findProgram('rcodesign');
  if (!program) throw new XbinError(`${subject}: this needs rcodesign on PATH. ${remedy}`);
  const printed = runTool(program, ['--version'], (output) => `${program}: it does not run. ${remedy}\n${output}`);
  const version = /\d+\.\d+\.\d+/.exec(printed.stdout)?.[0];
  if (version !== undefined && !satisfies(version, `>=${OLDEST_RCODESIGN}`))
    throw new XbinError(`${program}: it is version ${version}, and xbin needs ${OLDEST_RCODESIGN} or later. ${remedy}`);
  return program;
}

/** Nothing for ad hoc. It fails here, before any work, if the identity cannot be used on this host. */
export function findSigner(identity: string | undefined): Signer | undefined {
  if (identity === undefined || identity === '-') return undefined;
  if (identity === '') throw new UsageError('--sign is empty. Give an identity, or - for ad hoc.');
  return /\.(p12|pfx|pem)$/i.test(identity) ? certificateSigner(identity) : keychainSigner(identity);
}

function keychainSigner(identity: string): Signer {
  const program = findProgram('codesign');
  if (!program) {
    throw new XbinError(
      `${identity}: only codesign, on a Mac, can use a keychain identity. Export it as a .p12 file and give that to --sign.`,
    );
  }
  const signer: Signer = (item) => {
    // A bundle's identifier comes from its Info.plist, as it does with rcodesign.
    const kept = [...(item.kind === 'file' ? ['identifier'] : []), ...(item.entitlements ? [] : ['entitlements'])];
    call(program, item, [
      ...['--force', '--timestamp', '--sign', identity],
      ...(item.kind === 'image' || kept.length === 0 ? [] : [`--preserve-metadata=${kept.join(',')}`]),
      ...(item.hardened ? ['--options', 'runtime'] : []),
      ...(item.entitlements ? ['--entitlements', ENTITLEMENTS_FILE] : []),
    ]);
  };
  return Object.assign(signer, { sealsPlainBundles: true });
}

/** rcodesign keeps identifiers and entitlements, and asks for a timestamp, without being told to. */
function certificateSigner(identity: string): Signer {
  if (!existsSync(identity))
    throw new XbinError(`${identity}: no such certificate file. Check the path given to --sign.`);
  const program = findRcodesign(identity);
  const isPem = /\.pem$/i.test(identity);
  const password = isPem ? undefined : (variable('XBIN_P12_PASSWORD') ?? '');
  return (item) => {
    const args = [
      ...['sign', isPem ? '--pem-file' : '--p12-file', resolve(identity)],
      ...(item.kind === 'bundle' ? ['--shallow'] : []),
      ...(item.hardened ? ['--code-signature-flags', 'runtime'] : []),
      ...(item.entitlements ? ['--entitlements-xml-file', ENTITLEMENTS_FILE] : []),
    ];
    call(program, item, args, password);
  };
}

/** The tool runs in a private folder, since rcodesign takes a colon in the path of the entitlements for a scope. */
function call(program: string, item: SignedItem, args: readonly string[], password?: string): void {
  runSigningTool(
    program,
    item.subject,
    (passwordFile) => [...args, ...(passwordFile ? ['--p12-password-file', passwordFile] : []), resolve(item.path)],
    { password, files: { [ENTITLEMENTS_FILE]: item.entitlements } },
  );
}
