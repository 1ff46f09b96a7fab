import { posix } from 'node:path';
import { type Edge, type Image, loadChain, type Process, type Rejection } from '../../loader/graph.js';
import type { Fault } from '../../support/fault.js';
import { SEARCH_REMEDY } from '../../support/fault.js';
import { columns } from '../../support/text/words.js';
import { treePathOf } from '../model/bare-machine.js';
import type { SearchOptions } from '../options.js';

const MAX_CHAINS = 5;

/** An edge, with the process that it occurs in. */
export interface LinkUse<I extends Image> {
  edge: Edge<I>;
  process: Process<I>;
}

export function isFatalMiss({ outcome, optional }: Edge<Image>): boolean {
  return outcome === 'missing' && !optional;
}

function displayPath(path: string): string {
  return posix.normalize(treePathOf(path) ?? path);
}

function describeChain<I extends Image>(process: Process<I>, image: I): string {
  return loadChain(process, image)
    .map(({ path }) => posix.basename(path))
    .join(' -> ');
}

export function describeRejections(rejected: readonly Rejection[], name: string): string[] {
  // The file's name is the same on every line, so the folder says more.
  const place = (path: string): string =>
    path === name ? path : displayPath(posix.dirname(path.replace(/\.framework\/(Versions\/[^/]+\/)?[^/]+$/, '')));
  return [
    ...new Set(
      columns(
        rejected.map(({ path, rule, why }) => [place(path), `${rule}: ${why}`]),
        4,
      ),
    ),
  ];
}

/** One fault for each name and architecture, with who needs it and where it was looked for. */
export function missingFaults<I extends Image>(
  misses: readonly LinkUse<I>[],
  describe: (name: string) => Pick<Fault, 'kind' | 'cause' | 'remedy'>,
): Fault[] {
  const groups = new Map<string, LinkUse<I>[]>();
  for (const miss of misses) {
    const key = `${miss.edge.name} ${miss.edge.from.arch}`;
    const group = groups.get(key) ?? [];
    if (!group.some(({ edge }) => edge.from === miss.edge.from)) group.push(miss);
    groups.set(key, group);
  }
  return [...groups.values()].flatMap((group) => {
    const [first] = group;
    if (!first) return [];
    const { name, from, rejected } = first.edge;
    const chains = group.slice(0, MAX_CHAINS).map(({ edge, process }) => describeChain(process, edge.from));
    if (group.length > MAX_CHAINS) chains.push(`and ${group.length - MAX_CHAINS} more`);
    const places = rejected.length > 0 ? describeRejections(rejected, name) : ['nowhere: no search path applies'];
    const labelled = (label: string, lines: string[]): string[] =>
      lines.map((line, index) => `${(index === 0 ? label : '').padEnd(11)}${line}`);
    return {
      ...describe(name),
      subject: name,
      archs: [from.arch],
      details: [...labelled('needed by', chains), ...labelled('looked in', places)],
    };
  });
}

/** The faults for what fixup could not find on this machine. */
export function notFound<I extends Image>(misses: readonly LinkUse<I>[], { sysroot }: SearchOptions): Fault[] {
  const isForeign = misses.some(({ edge }) => edge.rejected.some(({ why }) => why.startsWith('is for ')));
  const remedy = [
    SEARCH_REMEDY,
    ...(isForeign && sysroot === undefined ? ["For another machine's program, name its root with --sysroot."] : []),
  ].join(' ');
  return missingFaults(misses, () => ({ kind: 'missing', cause: 'not found', remedy }));
}
