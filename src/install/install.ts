// The pipeline's steps are slices.ts, fix.ts and place.ts. Make and `xbin build` take them one by one.

import { dirname, resolve } from 'node:path';
import { fixBundles } from './fix.js';
import type { Bundle, Installed, ProjectFolders } from './model.js';
import type { FinishedStage, InstallTarget } from './place.js';
import { placeStages } from './place.js';
import { secondCopies } from './second-copies.js';
import { summariesOf, withoutStaging } from './wording.js';

/** Fixes up the bundles of a stage, and any second copy of one, and lays the result over the destination. */
export async function installStage(
  stage: string,
  given: readonly Bundle[],
  project: ProjectFolders,
  to: InstallTarget & Pick<FinishedStage, 'identity'>,
): Promise<Installed> {
  const bundles = [...given, ...secondCopies(stage, given)].map((bundle) => {
    const debugSymbols = bundle.options.debugSymbols && resolve(project.build, bundle.options.debugSymbols);
    return { ...bundle, options: { ...bundle.options, debugSymbols } };
  });
  const { fixed, warnings } = await fixBundles(stage, bundles, project);
  const placed = await placeStages([{ stage, bundles, identity: to.identity }], project, to);
  const all = [...warnings, ...placed.warnings].map((text) => withoutStaging(text, dirname(stage)));
  return { files: placed.files, warnings: [...new Set(all)], summaries: summariesOf(fixed, to.root) };
}
