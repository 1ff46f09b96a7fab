import { basename, dirname } from 'node:path';
import type { CodeSlice } from '../formats/macho/model.js';
import { readCode } from '../formats/macho/read.js';
import { type Transaction, withTransaction } from '../support/changes/transaction.js';
import { UsageError, XbinError } from '../support/errors.js';
import { type Fault, FaultsError } from '../support/fault.js';
import { isFolder } from '../support/files/paths.js';
import { realpathSync } from '../support/files/read.js';
import { readTree, type Tree } from '../support/files/tree.js';
import { enclosingApp } from './app-folder.js';
import { peFilesIn, signPeFiles } from './authenticode/sign-files.js';
import { findPeSigner, type PeSigner } from './authenticode/tools.js';
import { isSealed } from './check-tree.js';
import { mustBeSigned } from './code/check-code.js';
import { type Entitlements, readEntitlements, restrictedKeys } from './code/entitlements.js';
import type { SliceEdit } from './code/slice-edit.js';
import { editFault, unedited } from './code/slice-edit.js';
import { findCodeBundles } from './code-bundle.js';
import { findSigner, type Signer, signWithIdentity } from './identity/identity.js';
import { checkSignable } from './identity/signable.js';
import { requireSoundLayout } from './layout/all.js';
import { HashMemo } from './seal/contents.js';
import { isProgram, type SigningJob, signTree } from './sign-tree.js';

export interface SignOptions {
  /** A keychain identity or a certificate file. Ad hoc if absent or `-`. */
  sign?: string;
  /** A property list for the outermost programs. */
  entitlements?: string;
  /** An RFC 3161 server, for Windows. */
  timestampUrl?: string;
}

export interface SignResult {
  path: string;
  changed: string[];
  warnings: string[];
}

/** The options, checked and loaded before any work is done. */
export interface Credentials {
  signer?: Signer;
  entitlements?: Entitlements;
  peSigner?: PeSigner;
}

export function loadCredentials(options: SignOptions): Credentials {
  return {
    signer: findSigner(options.sign),
    entitlements: options.entitlements === undefined ? undefined : readEntitlements(options.entitlements),
  };
}

function codeIn(tree: Tree): Map<string, CodeSlice[]> {
  const files = [...tree].map(([path, entry]) => [path, entry.type === 'file' ? readCode(entry.source) : []] as const);
  return new Map(files.filter(([, slices]) => slices.length > 0));
}

/** What stops these edits from being written and signed. */
function editFaults(code: ReadonlyMap<string, readonly SliceEdit[]>, isToBeSigned: (path: string) => boolean): Fault[] {
  return [...code].flatMap(([path, edits]) =>
    edits.flatMap((edit) => editFault(path, edit, mustBeSigned(edit.slice, isToBeSigned(path))) ?? []),
  );
}

export function signCode(
  job: Omit<SigningJob, 'entitlements' | 'interim'>,
  { signer, entitlements }: Credentials,
): void {
  const restricted = entitlements && !signer ? restrictedKeys(entitlements.values) : [];
  if (restricted.length > 0)
    job.warn(`macOS does not launch an ad hoc program that has ${restricted.join(', ')}. Sign with an identity.`);
  if (entitlements && ![...job.code.keys()].some((path) => isProgram(job, path))) {
    job.warn('The entitlements were not used: only programs have them, and there is none here.');
  }
  if (signer) checkSignable(job, signer);
  signTree({ ...job, entitlements, interim: signer !== undefined });
  if (signer) signWithIdentity({ ...job, entitlements }, signer);
}

/** Signs and seals what needs it in a tree that is about to be committed. Returns warnings. */
export function signStagedTree(
  transaction: Transaction,
  tree: Tree,
  rootName: string | undefined,
  credentials: Credentials & Pick<SigningJob, 'alsoSigns'>,
): string[] {
  const { alsoSigns } = credentials;
  const { bundles, plainBundles, faults, warnings } = findCodeBundles(tree, rootName);
  const code = new Map([...codeIn(tree)].map(([path, slices]) => [path, slices.map(unedited)]));
  faults.push(...editFaults(code, (path) => alsoSigns !== undefined || isSealed(bundles, path)));
  if (faults.length > 0) throw new FaultsError(faults);
  const warn = (message: string): void => void warnings.push(message);
  signCode({ transaction, tree, bundles, plainBundles, code, memo: new HashMemo(), alsoSigns, warn }, credentials);
  return warnings;
}

/** Signs a file, a framework, an app, or all of those in a folder. A file inside an app stands for the app. */
export async function sign(path: string, options: SignOptions = {}): Promise<SignResult> {
  const real = realpathSync(path);
  const folder = isFolder(real) ? real : enclosingApp(real);
  const root = folder ?? dirname(real);
  return withTransaction(root, (transaction) => {
    const before = readTree(root, (name) => folder !== undefined || name === basename(real));
    const tree = new Map(before);
    const slices = [...codeIn(before).values()].flat();
    // Resources may hold binaries for other systems, so the programs decide.
    const forWindows = slices.some(({ macho }) => macho.fileType === 'executable') ? undefined : peFilesIn(tree);
    const warnings: string[] = [];
    if (slices.length > 0 && !forWindows?.hasProgram) {
      const name = folder && basename(folder);
      const alsoSigns = folder === undefined ? 'linker-signed' : 'unsigned';
      warnings.push(...requireSoundLayout(tree, name));
      warnings.push(...signStagedTree(transaction, tree, name, { ...loadCredentials(options), alsoSigns }));
    } else if (forWindows?.paths.length) {
      const signer = findPeSigner(options);
      if (!signer)
        throw new UsageError(`${path}: Windows takes no ad hoc or Apple signature. Give --sign a .p12 or .pem file.`);
      signPeFiles({ tree, transaction, paths: forWindows.paths, warn: (message) => warnings.push(message) }, signer);
    } else {
      throw new XbinError(
        `${path}: there is no Mach-O program, library or plugin to sign, and none for Windows. Check the path.`,
      );
    }
    return { path: folder ?? real, changed: transaction.commit(before, tree), warnings };
  });
}
