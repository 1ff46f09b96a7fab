// What macOS asks of a bundle's layout, whatever its hashes say: the strict validation that Gatekeeper applies, and
// what Launch Services needs to start it. Fixup and verify read the same list, so they cannot disagree.
import { type Fault, FaultsError, FIXUP_REMEDY } from '../../support/fault.js';
import type { Tree } from '../../support/files/tree.js';
import { addTo } from '../../support/lists.js';
import { findCodeBundles } from '../code-bundle.js';
import type { Flaw } from './flaw.js';
import { frameworkFlaws } from './framework.js';
import { linkFlaws } from './links.js';
import { linkedMainFlaws, modeFlaws } from './programs.js';
import { litterFlaws, rootFlaws } from './strays.js';

/** `rootName` is the name of the tree's own folder, if that may be a bundle. */
export function layoutFaults(tree: Tree, rootName: string | undefined): Fault[] {
  const found = findCodeBundles(tree, rootName);
  const flaws = [
    ...litterFlaws(tree, found),
    ...frameworkFlaws(tree, rootName),
    ...linkedMainFlaws(tree, found),
    ...modeFlaws(tree, found),
    ...rootFlaws(tree, found),
    ...linkFlaws(tree, found),
  ];
  const bySubject = new Map<string, Fault>();
  for (const flaw of flaws) {
    const { kind = 'layout', subject, cause } = flaw;
    const remedy = 'remedy' in flaw ? flaw.remedy : FIXUP_REMEDY;
    if (!bySubject.has(subject)) bySubject.set(subject, { kind, subject, archs: [], cause, remedy });
  }
  return [...found.incomplete, ...bySubject.values()];
}

/** Makes every repair, and returns a warning for each. Binaries may move, so it comes before they are read. */
export function repairLayout(tree: Tree, rootName: string | undefined): string[] {
  const frameworks = repair(frameworkFlaws(tree, rootName));
  const programs = repair(linkedMainFlaws(tree, findCodeBundles(tree, rootName)));
  return [...frameworks, ...programs, ...repairContent(tree, rootName)];
}

/** Repairs what can be, and throws for the rest. Returns warnings. */
export function requireSoundLayout(tree: Tree, rootName: string | undefined): string[] {
  const repairs = repairLayout(tree, rootName);
  const faults = layoutFaults(tree, rootName);
  if (faults.length > 0) throw new FaultsError(faults);
  return repairs;
}

/** The repairs that move no binary. */
export function repairContent(tree: Tree, rootName: string | undefined): string[] {
  const found = findCodeBundles(tree, rootName);
  return [...repair(litterFlaws(tree, found)), ...repair(modeFlaws(tree, found))];
}

function repair(flaws: Iterable<Flaw>): string[] {
  const subjects = new Map<string, string[]>();
  for (const flaw of [...flaws]) {
    if (!('repair' in flaw)) continue;
    flaw.repair();
    addTo(subjects, flaw.cause, flaw.subject);
  }
  return [...subjects].map(
    ([cause, [first, ...others]]) =>
      `Repaired ${first}${others.length > 0 ? ` and ${others.length} like it` : ''}: ${cause}.`,
  );
}
