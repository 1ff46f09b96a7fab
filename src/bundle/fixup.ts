import { join } from 'node:path';
import type { Image } from '../loader/graph.js';
import { withTransaction } from '../support/changes/transaction.js';
import { withToolchainDefaults } from '../support/host/toolchain-variables.js';
import { checkMinOs } from '../support/versions.js';
import type { Added } from './extras/sizes.js';
import { findLayout, type Layout } from './model/layout.js';
import type { Platform } from './model/platform.js';
import type { FixupOptions } from './options.js';
import { type Plan, plan } from './plan/plan.js';
import type { Step } from './plan/steps.js';
import { stage } from './write/stage.js';

export interface FixupResult {
  /** The bundle, or the lone binary, that results. */
  path: string;
  /** The folder that the paths in `steps` and `changed` start from. */
  root: string;
  steps: Step[];
  /** Every file and link that was written or removed. Empty for a dry run. */
  changed: string[];
  /** What each runtime, and `--data`, adds in this run. */
  runtimes: Added[];
  warnings: string[];
}

/** Makes an app, a folder or a lone binary self-contained, signs it and verifies the result. */
export async function fixup(path: string, given: FixupOptions = {}): Promise<FixupResult> {
  const options = withToolchainDefaults(given);
  return fixupLayout(findLayout(path, options), options);
}

/** `adapted` is the bundle's platform with another tool's conventions laid over it. */
export async function fixupLayout(
  layout: Layout,
  options: FixupOptions,
  adapted?: Platform<Image>,
): Promise<FixupResult> {
  checkMinOs(options.minOs);
  const report = ({ steps, runtimes, warnings }: Plan, changed: string[]): FixupResult => ({
    path: join(layout.root, layout.lone ?? ''),
    root: layout.root,
    steps,
    changed,
    runtimes,
    warnings: [...new Set(warnings)],
  });
  if (options.dryRun) return report(plan(layout, options, adapted), []);
  return withTransaction(layout.root, async (transaction) => {
    const planned = plan(layout, options, adapted);
    stage(planned, transaction, options);
    await transaction.awaitCopies();
    const changed = transaction.commit(planned.before, planned.tree);
    planned.remember();
    return report(planned, changed);
  });
}

export { describeAdded } from './extras/sizes.js';
export type { Edit } from './plan/steps.js';
