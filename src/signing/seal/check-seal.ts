import { isXbinError } from '../../support/errors.js';
import { readFileSync } from '../../support/files/read.js';
import { below, fileAt } from '../../support/files/tree.js';
import { type Dictionary, isDictionary, type PlistValue } from '../../support/text/plist.js';
import { CSSLOT_INFOSLOT, CSSLOT_RESOURCEDIR, type Slots } from '../code/blobs.js';
import { type CodeBundle, sealPath } from '../code-bundle.js';
import { type Contents, cdhashesOf } from './contents.js';
import { detachedFault } from './detached.js';
import { decodeSeal } from './seal-file.js';
import { compileRules, customOmission, type Rule, type SealedItem, sealedItems } from './seal-rules.js';

export function readSeal({ tree }: Contents, bundle: CodeBundle): Buffer | undefined {
  const file = fileAt(tree, sealPath(bundle));
  return file && readFileSync(file.source);
}

/** What the signature of a bundle's main executable binds. */
export function boundSlots({ infoBytes }: CodeBundle, seal: Buffer | undefined): Slots {
  const slots: Slots = new Map([[CSSLOT_INFOSLOT, infoBytes]]);
  return seal ? slots.set(CSSLOT_RESOURCEDIR, seal) : slots;
}

/** Each way in which the bundle differs from its seal. */
export function* sealDifferences(
  contents: Contents,
  bundle: CodeBundle,
  seal: Buffer | undefined,
): Generator<{ path: string; cause: string }> {
  const parsed = seal && parseSeal(seal);
  if (!parsed) {
    const cause = seal
      ? 'the seal is damaged or of an obsolete kind'
      : 'the seal is missing, so macOS calls the bundle damaged';
    yield { path: sealPath(bundle), cause };
    return;
  }
  const omission = customOmission(bundle, parsed.rules);
  if (omission)
    yield { path: sealPath(bundle), cause: `the seal leaves out ${omission.pattern.source}, which Gatekeeper refuses` };
  const unseen = parsed.files;
  for (const item of sealedItems(contents.tree, bundle, parsed.rules)) {
    const listed = unseen[item.name];
    delete unseen[item.name];
    if (listed === undefined) yield { path: item.path, cause: 'it was added after the bundle was sealed' };
    else if (!matches(contents, item, listed))
      yield { path: item.path, cause: 'it was changed after the bundle was sealed' };
  }
  for (const [name, listed] of Object.entries(unseen)) {
    const path = below(bundle.base, name);
    const optional = isDictionary(listed) && listed.optional === true;
    if (!optional && !contents.tree.has(path)) yield { path, cause: 'it was removed after the bundle was sealed' };
  }
}

/** The same for a bundle whose main executable is not Mach-O. One that has no seal differs from none. */
export function* plainSealDifferences(
  contents: Contents,
  bundle: CodeBundle,
): Generator<{ path: string; cause: string }> {
  const seal = readSeal(contents, bundle);
  if (!seal) return;
  const cause = detachedFault(contents.tree, bundle, boundSlots(bundle, seal));
  if (cause) yield { path: bundle.main, cause };
  yield* sealDifferences(contents, bundle, seal);
}

function parseSeal(seal: Buffer): { files: Dictionary; rules: Rule[] } | undefined {
  try {
    const tables = decodeSeal(seal, ['files']);
    const [files, rules] = [tables.get('files2'), tables.get('rules2')];
    return files && rules && { files, rules: compileRules(rules) };
  } catch (error) {
    if (isXbinError(error) || error instanceof SyntaxError) return undefined;
    throw error;
  }
}

function matches(contents: Contents, { path, entry }: SealedItem, listed: PlistValue): boolean {
  const { symlink, cdhash, requirement, hash, hash2 } = isDictionary(listed)
    ? listed
    : ({ hash: listed } as Dictionary);
  if (entry.type === 'link' || symlink !== undefined) return entry.type === 'link' && entry.target === symlink;
  if (cdhash instanceof Uint8Array) {
    // A signed script keeps its signature outside the file, where xbin cannot check it.
    const actual = cdhashesOf(contents, path);
    if (!actual) return entry.type === 'file';
    const pinned = typeof requirement === 'string' && requirement.startsWith('cdhash') ? requirement : undefined;
    if (pinned) return actual.length > 0 && actual.every((each) => pinned.includes(each.toString('hex')));
    return actual.some((each) => each.equals(cdhash));
  }
  if (entry.type !== 'file') return false;
  const { sha1, sha256 } = contents.memo.hashesOf(path, entry);
  return hash2 instanceof Uint8Array ? sha256.equals(hash2) : hash instanceof Uint8Array && sha1.equals(hash);
}
