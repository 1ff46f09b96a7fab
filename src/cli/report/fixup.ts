import { join } from 'node:path';
import type { Edit, FixupResult } from '../../bundle/fixup.js';
import { describeAdded } from '../../bundle/fixup.js';
import { statIfAny } from '../../support/files/if-readable.js';
import { count } from '../../support/text/words.js';

function describeEdit({ field, from, to, archs }: Edit): string {
  const change =
    from === undefined
      ? `add ${field} ${to}`
      : to === undefined
        ? `remove ${field} ${from}`
        : `${field} ${from} -> ${to}`;
  return `  ${change} (${archs.join(', ')})`;
}

export function describePlan({ path, steps, runtimes }: FixupResult): string[] {
  const lines = steps.flatMap((step) => [
    step.sources.length + step.edits.length > 0 || step.data ? step.path : `${step.path}\n  write`,
    ...[...step.sources, ...(step.data ? [step.data] : [])].map((source) => `  copy from ${source}`),
    ...step.edits.map(describeEdit),
  ]);
  return [
    ...lines,
    ...runtimes.map(describeAdded),
    `${path}: ${count(steps.length, 'file')} to copy, edit or write, and any stale signature to renew. Nothing was changed.`,
  ];
}

export function describeFixup({ path, root, steps, changed, runtimes }: FixupResult): string[] {
  if (changed.length === 0) return [`${path} is self-contained already; nothing was changed`];
  const planned = new Set(steps.map((step) => step.path));
  const written = new Set(changed.filter((name) => planned.has(name) || statIfAny(join(root, name))));
  const removed = changed.length > written.size ? `, ${changed.length - written.size} removed` : '';
  const done = steps.filter((step) => written.has(step.path));
  const edited = done.filter(({ edits }) => edits.length > 0).length;
  const copied = done.filter(({ sources }) => sources.length > 0).length;
  return [
    ...runtimes.map(describeAdded),
    `${path} is self-contained: ${count(copied, 'binary', 'binaries')} copied in, ${edited} edited, ${count(written.size, 'file')} written${removed}`,
  ];
}
