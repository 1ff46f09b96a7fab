// codesign and rcodesign do less than xbin's own signer in places, and do not always say so.
import { basename } from 'node:path';
import { readCode } from '../../formats/macho/read.js';
import { type Fault, FaultsError } from '../../support/fault.js';
import { fileAt, isWithin } from '../../support/files/tree.js';
import { isSealed, signingFaults } from '../check-tree.js';
import { type CodeBundle, insideOut, isScripted } from '../code-bundle.js';
import type { Contents } from '../seal/contents.js';
import { compileRules, liesInCodeFolder, sealedItems, standardRules } from '../seal/seal-rules.js';
import type { SigningJob } from '../sign-tree.js';
import type { Signer } from './identity-tools.js';

/** What an identity has to sign, inside out. A bundle of resources is only data, unless it lies where code belongs. */
export function signableBundles({ bundles, plainBundles }: Contents): CodeBundle[] {
  const started = [...bundles, ...plainBundles.filter(isScripted)];
  const isNested = ({ path }: CodeBundle): boolean =>
    started.some((outer) => isWithin(path, outer.base) && liesInCodeFolder(outer, path) && isItemOf(outer, path));
  return insideOut([...new Set([...started, ...plainBundles.filter(isNested)])]);
}

/** False for what lies deeper, in a bundle that is nested in `outer`. */
function isItemOf({ base }: CodeBundle, path: string): boolean {
  return !/\.[^/]*\//.test(path.slice(base.length));
}

/** Refuses what the tool would fail on, or would leave out of a seal without failing. */
export function checkSignable(job: Contents & Pick<SigningJob, 'code' | 'transaction'>, signer: Signer): void {
  const bundles = signableBundles(job);
  const faults: Fault[] = [];
  for (const bundle of bundles) {
    if (!job.bundles.includes(bundle) && !signer.sealsPlainBundles) {
      faults.push({
        kind: 'signature',
        subject: bundle.path || basename(job.transaction.root),
        archs: [],
        cause: 'rcodesign cannot sign a bundle that has no Mach-O main program',
        remedy:
          'Sign on a Mac with a keychain identity, or start it through a compiled program; data goes to Resources.',
      });
    }
    for (const { path, entry, rule } of sealedItems(job.tree, bundle, compileRules(standardRules(bundle).rules2))) {
      if (!rule.nested || entry.type === 'link' || job.code.has(path)) continue;
      if (bundles.some((nested) => nested.path === path)) continue;
      faults.push({
        kind: 'layout',
        subject: path,
        archs: [],
        cause: `it lies where Apple expects code, and is ${entry.type === 'file' ? 'not Mach-O' : 'no bundle'}, so an identity cannot seal it`,
        remedy: 'Move it into Resources. A symbolic link to it may stay behind.',
      });
    }
  }
  if (faults.length > 0) throw new FaultsError(faults);
}

/** Checks the seals that the tool has written, with the code that they cover. */
export function checkSigned(job: SigningJob): void {
  const sealed = [...job.code.keys()].filter((path) => isSealed(job.bundles, path));
  const files = sealed.flatMap((path) => fileAt(job.tree, path) ?? []);
  const faults = signingFaults(job, new Map(files.map(({ path, source }) => [path, readCode(source)])));
  const remedy = 'The signing tool left it so. Try a later version of it, or codesign on a Mac.';
  if (faults.length > 0) throw new FaultsError(faults.map((fault) => ({ ...fault, remedy })));
}
