import { HashMemo } from '../../signing/seal/contents.js';
import type { Transaction } from '../../support/changes/transaction.js';
import { type Fault, FaultsError } from '../../support/fault.js';
import { groupByPath } from '../../support/lists.js';
import { checkSymbols } from '../checks/symbols.js';
import { verifyTree } from '../checks/written.js';
import type { FixupOptions } from '../options.js';
import type { Plan } from '../plan/plan.js';
import { keepDebugInfo } from './debug-info/keep.js';
import { stripper } from './strip.js';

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
export function stage(planned: Plan, transaction: Transaction, options: FixupOptions): void {
  const { platform, layout, tree, relinked, credentials, warnings } = planned;
  const copyUnedited = options.strip ? (): void => {} : uneditedCopier(planned, transaction);
  const debugInfo = keepDebugInfo(planned, transaction, options);
  const sourceOf = stripper(platform, options, transaction);
  const binaries = groupByPath(
    relinked.map((each) => ({ ...each, source: sourceOf(each.before, debugInfo.linkers.get(each.path)) })),
  );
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
  const unbound: Fault[] = [];
  checkSymbols(platform, planned.view, options, { faults: unbound, warnings });
  const known = { memo, cache: planned.cache, hasCheckedSymbols: true };
  const faults = [...unbound, ...verifyTree(platform, layout, tree, [...binaries.keys()], options, known).faults];
  if (faults.length > 0) throw new FaultsError(faults);
  debugInfo.save();
}
