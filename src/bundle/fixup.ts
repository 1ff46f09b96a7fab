import { join } from 'node:path';
import type { Image } from '../loader/graph.js';
import { HashMemo } from '../signing/contents.js';
import { type Credentials, loadCredentials } from '../signing/sign.js';
import { FaultsError } from '../support/fault.js';
import { withToolchainDefaults } from '../support/toolchain-variables.js';
import { type Transaction, withTransaction } from '../support/transaction.js';
import { checkMinOs } from '../support/versions.js';
import { groupByPath } from './model/bundle-view.js';
import { findLayout, type Layout } from './model/layout.js';
import type { Platform } from './model/platform.js';
import type { FixupOptions } from './options.js';
import { type Plan, plan, type Step } from './plan/plan.js';
import { verifyTree } from './verify.js';
import { stripper } from './write/strip.js';

export interface FixupResult {
  /** The bundle, or the lone binary, that results. */
  path: string;
  /** The folder that the paths in `steps` and `changed` start from. */
  root: string;
  steps: Step[];
  /** Every file and link that was written or removed. Empty for a dry run. */
  changed: string[];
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
  const credentials = loadCredentials(options);
  const report = ({ steps, warnings }: Plan, changed: string[]): FixupResult => ({
    path: join(layout.root, layout.lone ?? ''),
    root: layout.root,
    steps,
    changed,
    warnings: [...new Set(warnings)],
  });
  if (options.dryRun) return report(plan(layout, options, adapted), []);
  return withTransaction(layout.root, async (transaction) => {
    const planned = plan(layout, options, adapted);
    stage(planned, transaction, options, credentials);
    await transaction.awaitCopies();
    return report(planned, transaction.commit(planned.before, planned.tree));
  });
}

/** Most libraries need no edit, and the kernel can copy those on another core in the meantime. */
function uneditedCopier({ before, tree, steps }: Plan, transaction: Transaction): () => void {
  const edited = new Set(
    steps.filter(({ sources, edits }) => sources.length > 1 || edits.length > 0).map(({ path }) => path),
  );
  const unedited = [...tree].filter(([path]) => !before.has(path) && !edited.has(path));
  return () => {
    for (const [path, entry] of unedited)
      if (entry.type === 'file' && tree.get(path) === entry) transaction.copyAhead(entry);
  };
}

/** Writes the result beside the bundle's files and verifies it there, before it replaces any of them. */
function stage(planned: Plan, transaction: Transaction, options: FixupOptions, credentials: Credentials): void {
  const { platform, layout, tree, relinked, warnings } = planned;
  const copyUnedited = options.strip ? (): void => {} : uneditedCopier(planned, transaction);
  const sourceOf = options.strip ? stripper(platform, options, transaction) : (image: Image): Image => image;
  const binaries = groupByPath(relinked.map((each) => ({ ...each, source: sourceOf(each.before) })));
  for (const [path, text] of planned.files) transaction.stage(tree, path, 0o644, Buffer.from(text));
  const memo = new HashMemo();
  platform.write({
    layout,
    tree,
    transaction,
    binaries,
    credentials,
    memo,
    copyUnedited,
    warn: (message) => void warnings.push(message),
  });
  const { faults } = verifyTree(platform, layout, tree, [...binaries.keys()], options, { memo, cache: planned.cache });
  if (faults.length > 0) throw new FaultsError(faults);
}
