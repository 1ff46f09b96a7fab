import { editedHeader } from '../formats/macho/edit.js';
import type { CodeSlice } from '../formats/macho/model.js';
import { readMachO } from '../formats/macho/read.js';
import { copiedSlice, type PendingSlice, writeMachO } from '../formats/macho/write.js';
import { isAppleSystemPath } from '../loader/apple/system.js';
import type { Transaction } from '../support/changes/transaction.js';
import { below, isWithin, removeFrom } from '../support/files/tree.js';
import { isSealed } from './check-tree.js';
import { isMisaligned, mustBeSigned, pageAlignment, signatureFault } from './code/check-code.js';
import { type Entitlements, signedEntitlements } from './code/entitlements.js';
import { hashPagesAhead } from './code/page-check.js';
import { previousSignature, signatureSettings, validatesLibraries } from './code/settings.js';
import { needsSha1, signedSlice } from './code/sign-slice.js';
import { readSignature } from './code/signature.js';
import type { SliceEdit } from './code/slice-edit.js';
import { editFault, isUnedited } from './code/slice-edit.js';
import { type CodeBundle, insideOut, SIGNATURE_FOLDER, sealPath } from './code-bundle.js';
import { boundSlots, plainSealDifferences, readSeal, sealDifferences } from './seal/check-seal.js';
import type { Contents } from './seal/contents.js';
import { buildSeal } from './seal/seal.js';

export interface SigningJob extends Contents {
  transaction: Transaction;
  /** Every Mach-O file of the result, by tree path. */
  code: ReadonlyMap<string, readonly SliceEdit[]>;
  /** For the outermost programs. */
  entitlements?: Entitlements;
  /** What to sign though it could run as it is: unsigned Intel code, or also code that only the linker signed. */
  alsoSigns?: 'unsigned' | 'linker-signed';
  /** An identity's signature follows. */
  interim?: boolean;
  /** Checking pages takes two cores, and what follows this call only one. */
  beforeSealing?(): void;
  warn(message: string): void;
}

/** Writes the edits and signs ad hoc, inside out. Whatever needs no edit and has a sound signature keeps it. */
export function signTree(job: SigningJob): void {
  hashPagesAhead(
    [...job.code.values()].flatMap((edits) => (edits.every(isUnedited) ? edits.map(({ slice }) => slice) : [])),
  );
  const mains = new Set(job.bundles.map(({ main }) => main));
  const loose = [...job.code.keys()].filter((path) => !mains.has(path));
  // Libraries go first: whether a hardened program can keep its signature depends on theirs.
  for (const path of loose.filter((each) => !isProgram(job, each))) signFile(job, path);
  for (const path of loose.filter((each) => isProgram(job, each))) signFile(job, path);
  job.beforeSealing?.();
  for (const bundle of insideOut([...job.bundles, ...job.plainBundles]))
    (job.bundles.includes(bundle) ? signBundle : dropStaleSeal)(job, bundle);
}

export function isProgram({ code }: Pick<SigningJob, 'code'>, path: string): boolean {
  return code.get(path)?.some(({ slice }) => slice.macho.fileType === 'executable') ?? false;
}

/** Without a seal such a bundle still opens, while with a false one macOS calls it damaged. */
function dropStaleSeal(job: SigningJob, bundle: CodeBundle): void {
  if (plainSealDifferences(job, bundle).next().done) return;
  const folder = below(bundle.base, SIGNATURE_FOLDER);
  removeFrom(job.tree, folder);
  if (job.interim) return;
  job.warn(
    `${folder} was removed: the seal no longer held, and only codesign seals a bundle that has no Mach-O main program.`,
  );
}

function signBundle(job: SigningJob, bundle: CodeBundle): void {
  let seal = readSeal(job, bundle);
  if (!sealDifferences(job, bundle, seal).next().done) {
    // What else is in _CodeSignature belongs to the old signature, and codesign rejects leftovers.
    removeFrom(job.tree, below(bundle.base, SIGNATURE_FOLDER));
    const withSha1 = job.code.get(bundle.main)?.some(({ slice }) => needsSha1(slice)) ?? false;
    seal = buildSeal(job, bundle, withSha1, job.warn);
    job.transaction.stage(job.tree, sealPath(bundle), 0o644, seal);
  }
  signFile(job, bundle.main, { bundle, seal });
}

function signFile(job: SigningJob, path: string, main?: { bundle: CodeBundle; seal: Buffer | undefined }): void {
  const edits = job.code.get(path) ?? [];
  const entry = job.tree.get(path);
  if (entry?.type !== 'file' || edits.length === 0) return;
  const sealed = isSealed(job.bundles, path);
  const bound = main && boundSlots(main.bundle, main.seal);
  const isOutermost = !isSealed(
    job.bundles.filter((bundle) => bundle !== main?.bundle),
    path,
  );
  const entitlements = isOutermost && isProgram(job, path) ? job.entitlements : undefined;
  const originals = edits.map(({ slice, original }) => original ?? slice);
  const loadsBundledCode = isProgram(job, path) && mayLoadBundledCode(job, edits, main?.bundle);

  const canKeep = ({ slice }: SliceEdit): boolean =>
    !(job.alsoSigns === 'linker-signed' && readSignature(slice)?.kind === 'linker') &&
    signatureFault(slice, { bound, sealed: sealed || job.alsoSigns !== undefined }) === undefined;
  const keep =
    !entitlements &&
    !(loadsBundledCode && rejectsItsLibraries(job, path, originals)) &&
    edits.every(isUnedited) &&
    edits.every(canKeep);

  const isInPlace = edits.every(({ slice }) => slice.path === entry.source && slice.position.count === edits.length);
  job.memo.codeWithGoodPages.add(path);
  if (keep && isInPlace && !edits.some(({ slice }) => isMisaligned(slice))) {
    job.memo.noteSlices(
      entry,
      edits.map(({ slice }) => slice),
    );
    return;
  }

  let slices: PendingSlice[] = edits.map(({ slice }) => copiedSlice(slice));
  if (!keep) {
    const { CFBundleIdentifier: id } = main?.bundle.info ?? {};
    const bundle = bound && { identifier: typeof id === 'string' && id !== '' ? id : undefined, slots: bound };
    const settings = signatureSettings({
      path,
      originals,
      bundle,
      entitlements,
      loadsBundledCode,
      interim: job.interim,
      warn: job.warn,
    });
    slices = edits.map((edit) => {
      const { slice, names } = edit;
      // Intel code runs unsigned, so outside a seal it does without a signature that it has no room for.
      const unsigned = !mustBeSigned(slice, sealed) && editFault(path, edit, true) !== undefined;
      return unsigned ? copiedSlice(slice, editedHeader(slice.macho, names)) : signedSlice(slice, names, settings);
    });
  }
  const container = (isInPlace && edits[0]?.slice.position.container) || 'thin';
  const aligned = slices.map((slice) => ({ ...slice, align: Math.max(slice.align, pageAlignment(slice)) }));
  job.transaction.stage(job.tree, path, entry.mode, (staged) => writeMachO(staged, aligned, container));
}

function mayLoadBundledCode(job: SigningJob, edits: readonly SliceEdit[], bundle: CodeBundle | undefined): boolean {
  if (edits.some(({ names }) => names.dependencies.some((name) => !isAppleSystemPath(name)))) return true;
  const mayOpen = (path: string, { slice }: SliceEdit): boolean =>
    bundle ? isWithin(path, bundle.path) && slice.macho.fileType !== 'executable' : slice.macho.fileType === 'plugin';
  return [...job.code].some(([path, slices]) => slices.some((edit) => mayOpen(path, edit)));
}

/** A vendor's hardened program stops launching once a library beside it has lost that vendor's signature. */
function rejectsItsLibraries(job: SigningJob, path: string, slices: readonly CodeSlice[]): boolean {
  const signature = previousSignature(slices);
  if (!signature || !validatesLibraries(signature.best.flags, signedEntitlements(signature, path))) return false;
  return [...job.code.keys()].some((other) => {
    const entry = job.tree.get(other);
    if (entry?.type !== 'file' || isProgram(job, other)) return false;
    return readMachO(entry.source)?.slices.some((slice) => readSignature(slice)?.kind !== 'identity');
  });
}
