import { readPe } from '../../formats/pe/read.js';
import type { Transaction } from '../../support/changes/transaction.js';
import { XbinError } from '../../support/errors.js';
import type { Tree } from '../../support/files/tree.js';
import { intactSignature, signerOf } from './signature.js';
import type { PeSigner } from './tools.js';

export interface PeSigningJob {
  tree: Tree;
  transaction: Transaction;
  paths: readonly string[];
  warn(message: string): void;
}

/** The PE files of a tree, and whether one of them is a program. */
export function peFilesIn(tree: Tree): { paths: string[]; hasProgram: boolean } {
  const files = [...tree].flatMap(([path, entry]) => {
    const pe = entry.type === 'file' ? readPe(entry.source) : undefined;
    return pe ? { path, pe } : [];
  });
  return { paths: files.map(({ path }) => path), hasProgram: files.some(({ pe }) => !pe.isDll) };
}

/** Stages a signed copy of each file, but for those whose signature is intact: a vendor's says more than the user's. */
export function signPeFiles({ tree, transaction, paths, warn }: PeSigningJob, signer: PeSigner): void {
  const keptPrograms: { path: string; source: string; signature: Buffer }[] = [];
  let made: Buffer | undefined;
  for (const path of paths) {
    const entry = tree.get(path);
    const pe = entry?.type === 'file' ? readPe(entry.source) : undefined;
    if (entry?.type !== 'file' || !pe) continue;
    const signature = pe.isSigned ? intactSignature(entry.source) : undefined;
    if (signature) {
      if (!pe.isDll) keptPrograms.push({ path, source: entry.source, signature });
      continue;
    }
    if (pe.isSigned) warn(`${path}: it was changed after it was signed, so your signature replaces that one.`);
    transaction.stage(tree, path, entry.mode, (staged) => {
      made = signed(signer, entry.source, staged, path);
    });
  }
  if (made && !signer.isTimestamped)
    warn("The signatures end with the certificate's validity. To make them last, give --timestamp-url.");

  // A program that was signed for a test must not pass for signed with this identity.
  const [first] = keptPrograms;
  if (!first) return;
  const own = signerOf(made ?? signed(signer, first.source, transaction.temporaryPath(), first.path));
  for (const { path, signature } of keptPrograms) {
    if (!own || signature.includes(own.raw)) continue;
    const name = /^CN=(.*)$/m.exec(signerOf(signature)?.subject ?? '')?.[1] ?? 'another certificate';
    warn(`${path}: it keeps its signature by ${name}. To have yours, sign a build that has none.`);
  }
}

function signed(signer: PeSigner, file: string, out: string, subject: string): Buffer {
  signer.sign(file, out, subject);
  const signature = intactSignature(out);
  if (signature) return signature;
  throw new XbinError(
    `${subject}: the signing tool left it without a sound signature; nothing was changed. Update the tool.`,
  );
}
