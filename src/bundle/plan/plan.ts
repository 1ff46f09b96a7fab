import type { Image } from '../../loader/graph.js';
import { FaultsError } from '../../support/fault.js';
import { relativizeLinks, type Tree, treePath } from '../../support/tree.js';
import { compareText } from '../../support/words.js';
import { checkView } from '../checks/all.js';
import { place } from '../gather/gather.js';
import { groupByPath, plannedView } from '../model/bundle-view.js';
import type { ImageCache } from '../model/image-cache.js';
import { type Layout, readTrees } from '../model/layout.js';
import type { Findings, Platform, Relinked } from '../model/platform.js';
import type { FixupOptions } from '../options.js';
import { detectPlatform } from '../platforms/detect.js';

export interface Edit {
  field: 'id' | 'dependency' | 'search path';
  /** Absent for something that is added. */
  from?: string;
  /** Absent for something that is removed. */
  to?: string;
  archs: string[];
}

/** What happens to one file. One without sources and edits is made by xbin, as qt.conf is. */
export interface Step {
  path: string;
  /** The files that it is copied from, one for each group of slices. Empty if it is edited where it is. */
  sources: string[];
  edits: Edit[];
}

export interface Plan {
  platform: Platform<Image>;
  layout: Layout;
  cache: ImageCache<Image>;
  before: Tree;
  tree: Tree;
  relinked: Relinked<Image>[];
  /** Text files to write, by tree path. */
  files: Map<string, string>;
  steps: Step[];
  warnings: string[];
}

/** Works out the whole result from headers and checks it. Throws with every fault if it would not be sound. */
export function plan(layout: Layout, options: FixupOptions, adapted?: Platform<Image>): Plan {
  const { before, tree } = readTrees(layout);
  const platform = adapted ?? detectPlatform(layout, tree);
  const findings: Findings = { faults: [], warnings: [] };
  if (!platform.signs && ((options.sign ?? '-') !== '-' || options.entitlements !== undefined)) {
    findings.warnings.push(`Nothing was signed: xbin signs only Mach-O files, and these are ${platform.name}.`);
  }
  if (layout.lone === undefined) relativizeLinks(layout.source, tree);
  const placement = place(platform, layout, tree, options, findings);
  if (!options.dryRun && !options.strip && findings.faults.length === 0) platform.readAhead?.(placement.placed);
  const relinked = platform.relink(placement, options, findings);

  // A library that was not found, or not placed, would only be reported a second time.
  const hasGaps = findings.faults.some(({ kind }) => kind === 'missing' || kind === 'conflict');
  const expected: Findings = { faults: [], warnings: [] };
  checkView(platform, plannedView(platform, placement, relinked, options), options, expected);
  const faults = [
    ...findings.faults,
    ...expected.faults.filter(({ kind }) => !hasGaps || (kind !== 'missing' && kind !== 'outside')),
  ];
  if (faults.length > 0) throw new FaultsError(faults);
  const warnings = [...findings.warnings, ...expected.warnings];
  const { files, cache } = placement;
  const steps = [...stepsOf(layout, relinked), ...[...files.keys()].map((path) => ({ path, sources: [], edits: [] }))];
  return { platform, layout, before, tree, relinked, cache, files, steps, warnings };
}

function stepsOf({ root }: Layout, relinked: readonly Relinked<Image>[]): Step[] {
  const steps = [...groupByPath(relinked)].map(([path, slices]): Step => {
    const edits = new Map<string, Edit>();
    for (const { before, after } of slices) {
      for (const edit of editsOf(before, after)) {
        const key = JSON.stringify(edit);
        edits.set(key, { ...edit, archs: [...(edits.get(key)?.archs ?? []), before.arch].sort() });
      }
    }
    const sources = [...new Set(slices.map(({ before }) => before.path))].filter(
      (source) => treePath(root, source) !== path,
    );
    return { path, sources, edits: [...edits.values()] };
  });
  return steps
    .filter(({ sources, edits }) => sources.length + edits.length > 0)
    .sort((left, right) => compareText(left.path, right.path));
}

function editsOf(before: Image, after: Image): Omit<Edit, 'archs'>[] {
  const edits: Omit<Edit, 'archs'>[] = [{ field: 'id', from: before.id, to: after.id }];
  edits.push(
    ...before.needs.map(({ name }, index) => ({
      field: 'dependency' as const,
      from: name,
      to: after.needs[index]?.name,
    })),
  );
  // One that changes its kind, as from RUNPATH to RPATH, is removed and added.
  const staysAlike = before.searchPathKind === after.searchPathKind;
  const added = [...after.searchPaths];
  for (const from of before.searchPaths) {
    if (staysAlike && added.includes(from)) added.splice(added.indexOf(from), 1);
    else edits.push({ field: 'search path', from });
  }
  edits.push(...added.map((to) => ({ field: 'search path' as const, to })));
  return edits.filter(({ from, to }) => from !== to);
}
