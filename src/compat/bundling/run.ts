import type { Findings, FixupOptions, Platform, WriteJob } from '../../bundle/for-compat.js';
import { bundleName, type FixupResult, fixupLayout, type Layout } from '../../bundle/for-compat.js';
import { readCode } from '../../formats/macho/read.js';
import type { Image } from '../../loader/graph.js';
import { editFault, unedited } from '../../signing/code/slice-edit.js';
import { findCodeBundles } from '../../signing/code-bundle.js';
import { describeFault, type Fault, FaultsError } from '../../support/fault.js';
import { isWithin } from '../../support/files/tree.js';

/** The old tools do not look for these, and a build that passed with them has to pass with xbin. */
const ONLY_WARNINGS: readonly Fault['kind'][] = [
  'min-os',
  'interpreter',
  'slice',
  'search-path',
  'layout',
  'symlink',
  'format',
];

/** Runs the fixup for another tool. `remedy` is how that tool's users mend a missing library. */
export async function fixupAs<I extends Image>(
  platform: Platform<I>,
  layout: Layout,
  options: FixupOptions,
  remedy: string,
): Promise<FixupResult> {
  const lenient: Platform<I> = {
    ...platform,
    findGaps: (processes) => platform.findGaps(processes).map((gap) => ({ ...gap, isFatal: false })),
    check(view, checkOptions, findings) {
      const own: Findings = { faults: [], warnings: findings.warnings };
      platform.check(view, checkOptions, own);
      for (const fault of own.faults) {
        if (ONLY_WARNINGS.includes(fault.kind)) findings.warnings.push(`${describeFault(fault)}.`);
        else findings.faults.push(fault);
      }
    },
  };
  try {
    return await fixupLayout(layout, options, lenient as unknown as Platform<Image>);
  } catch (error) {
    if (!(error instanceof FaultsError)) throw error;
    throw new FaultsError(error.faults.map((fault) => (fault.kind === 'missing' ? { ...fault, remedy } : fault)));
  }
}

/** A seal needs all of its bundle's code signed, so the files that nobody asked to fix come along, unedited. */
export function withWholeBundles<I extends Image>(platform: Platform<I>, job: WriteJob<I>): WriteJob<I> {
  const fixed = [...job.binaries.keys()];
  const { bundles } = findCodeBundles(job.tree, bundleName(job.layout));
  const touched = bundles.filter((bundle) => fixed.some((path) => isWithin(path, bundle.path)));
  const binaries = new Map(job.binaries);
  const faults: Fault[] = [];
  for (const [path, entry] of job.tree) {
    if (entry.type !== 'file' || binaries.has(path) || !touched.some((bundle) => isWithin(path, bundle.path))) continue;
    const slices = platform.read(entry.source).map((image) => ({ path, before: image, after: image, source: image }));
    faults.push(...readCode(entry.source).flatMap((slice) => editFault(path, unedited(slice), true) ?? []));
    if (slices.length > 0) binaries.set(path, slices);
  }
  if (faults.length > 0) throw new FaultsError(faults);
  return { ...job, binaries };
}
