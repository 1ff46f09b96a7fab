import type { CodeSlice } from '../formats/macho/model.js';
import type { Fault } from '../support/fault.js';
import { isWithin } from '../support/files/tree.js';
import { isMisaligned, signatureFault } from './code/check-code.js';
import { hashPagesAhead } from './code/page-check.js';
import type { CodeBundle } from './code-bundle.js';
import { boundSlots, plainSealDifferences, readSeal, sealDifferences } from './seal/check-seal.js';
import type { Contents } from './seal/contents.js';

const REMEDY = 'Sign the bundle again, as the last step: xbin sign.';

export function isSealed(bundles: readonly CodeBundle[], path: string): boolean {
  return bundles.some(({ base }) => isWithin(path, base));
}

/** Every stale signature and seal. `code` holds the tree's Mach-O files. */
export function signingFaults(contents: Contents, code: ReadonlyMap<string, readonly CodeSlice[]>): Fault[] {
  hashPagesAhead([...code].flatMap(([path, slices]) => (contents.memo.codeWithGoodPages.has(path) ? [] : slices)));
  const faults: Fault[] = [];
  const boundTo = new Map<string, ReturnType<typeof boundSlots>>();
  for (const bundle of contents.bundles) {
    const seal = readSeal(contents, bundle);
    boundTo.set(bundle.main, boundSlots(bundle, seal));
    for (const { path, cause } of sealDifferences(contents, bundle, seal)) {
      faults.push({ kind: 'seal', subject: path, archs: [], cause, remedy: REMEDY });
    }
  }
  for (const bundle of contents.plainBundles) {
    for (const { path, cause } of plainSealDifferences(contents, bundle))
      faults.push({ kind: 'seal', subject: path, archs: [], cause, remedy: REMEDY });
  }
  for (const [path, slices] of code) {
    const pagesAreKnownGood = contents.memo.codeWithGoodPages.has(path);
    const context = { bound: boundTo.get(path), sealed: isSealed(contents.bundles, path), pagesAreKnownGood };
    for (const slice of slices) {
      const cause = signatureFault(slice, context);
      if (cause) faults.push({ kind: 'signature', subject: path, archs: [slice.arch], cause, remedy: REMEDY });
      if (isMisaligned(slice)) {
        const cause = 'its slice does not start on a page of the file, so dyld refuses it';
        faults.push({ kind: 'format', subject: path, archs: [slice.arch], cause, remedy: REMEDY });
      }
    }
  }
  return faults;
}
