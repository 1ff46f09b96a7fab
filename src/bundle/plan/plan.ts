import type { Image } from '../../loader/graph.js';
import type { Credentials } from '../../signing/sign.js';
import { FaultsError } from '../../support/fault.js';
import { relativizeLinks, type Tree } from '../../support/files/tree.js';
import { checkView } from '../checks/all.js';
import { checkSymbols } from '../checks/symbols.js';
import type { Added } from '../extras/sizes.js';
import { plannedView } from '../model/bundle-view.js';
import type { ImageCache } from '../model/image-cache.js';
import { bundleName, type Layout } from '../model/layout.js';
import type { BundleView, Findings, Platform, Relinked } from '../model/platform.js';
import { readTrees } from '../model/trees.js';
import { planNotices } from '../notices/notices.js';
import type { FixupOptions } from '../options.js';
import { detectPlatform } from '../platforms/detect.js';
import { gather } from './rounds.js';
import type { Step } from './steps.js';
import { dataSteps, stepsOf } from './steps.js';

export interface Plan {
  platform: Platform<Image>;
  layout: Layout;
  cache: ImageCache<Image>;
  before: Tree;
  tree: Tree;
  relinked: Relinked<Image>[];
  /** The result as it will load. Its symbols are left for the time in which its files are copied. */
  view: BundleView<Image>;
  /** The files that xbin makes, by tree path. */
  files: Map<string, string | Buffer>;
  runtimes: Added[];
  /** To call once the result is in place. */
  remember(): void;
  steps: Step[];
  credentials: Credentials;
  warnings: string[];
}

/** Works out the whole result from headers and checks it. Throws with every fault if it would not be sound. */
export function plan(layout: Layout, options: FixupOptions, adapted?: Platform<Image>): Plan {
  const trees = readTrees(layout);
  const { before, tree } = trees;
  const platform = adapted ?? detectPlatform(layout, tree);
  const findings: Findings = { faults: [], warnings: [] };
  const credentials = platform.credentials(options);
  if (!credentials && ((options.sign ?? '-') !== '-' || options.entitlements !== undefined)) {
    findings.warnings.push(`Nothing was signed: these are ${platform.name} files, which such a signature is not for.`);
  }
  if (layout.lone === undefined) relativizeLinks(layout.source, tree);
  const name = layout.selection ? undefined : bundleName(layout);
  if (name !== undefined) findings.warnings.push(...(platform.repairLayout?.(tree, name) ?? []));
  const placement = gather(platform, layout, trees, options, findings);
  if (!options.dryRun && !options.strip && findings.faults.length === 0) platform.readAhead?.(placement.placed);
  const relinked = platform.relink(placement, options, findings);
  placement.extras.finish(relinked);
  const isSound = findings.faults.length === 0;
  const notices = options.notices && isSound ? planNotices(placement, before, options, findings) : undefined;
  const { files, copies, runtimes, remember } = placement.extras.close(placement, notices);

  // A library that was not found, or not placed, would only be reported a second time.
  const hasGaps = findings.faults.some(({ kind }) => kind === 'missing' || kind === 'conflict');
  const expected: Findings = { faults: [], warnings: [] };
  const view = plannedView(platform, placement, relinked, options);
  checkView(platform, view, options, expected);
  const endsHere = options.dryRun || findings.faults.length + expected.faults.length > 0;
  if (endsHere) checkSymbols(platform, view, options, expected);
  const faults = [
    ...findings.faults,
    ...expected.faults.filter(({ kind }) => !hasGaps || (kind !== 'missing' && kind !== 'outside')),
  ];
  if (faults.length > 0) throw new FaultsError(faults);
  const warnings = [...findings.warnings, ...expected.warnings];
  const { cache } = placement;
  const steps = [...stepsOf(layout, relinked), ...dataSteps(copies, files.keys())];
  return {
    platform,
    layout,
    before,
    tree,
    relinked,
    view,
    cache,
    files,
    runtimes,
    remember,
    steps,
    credentials: credentials ?? {},
    warnings,
  };
}
