import { join, posix } from 'node:path';
import type { Part } from '../../../formats/manifest.js';
import { DATA, isLibraries, isRuntime, LIBRARIES, PLUGINS, SEARCHED, SETTINGS } from '../../../formats/manifest.js';
import type { Image } from '../../../loader/graph.js';
import { futureRealPath, namedPath } from '../../../support/files/paths.js';
import { existsSync } from '../../../support/files/read.js';
import { pathsWithin, treePath } from '../../../support/files/tree.js';
import { splitDestination } from '../../../support/option-table.js';
import type { FixupOptions } from '../../options.js';
import type { EarlierCopy, History } from './history.js';

/** What a run takes back before it plans, so that it gets the result of a first run. */
export interface Withdrawal {
  /** The runtimes that are deployed anew, or not at all. */
  parts: Set<Part>;
  /** What this run's programs give up. Another's may still have it. */
  released: Set<EarlierCopy>;
  /** What is taken out of the tree. */
  withdrawn: Set<EarlierCopy>;
  /** Those among them that come back if nothing takes their place. */
  owed: Set<EarlierCopy>;
}

interface Surroundings {
  options: FixupOptions;
  /** The names of the runtimes that `--no-runtime` leaves out. */
  declined: readonly string[];
  /** The binaries in a file of the tree. */
  imagesAt(path: string): readonly Image[];
  copiesNamed(name: string): EarlierCopy[];
  isExcluded(name: string): boolean;
}

export function chooseWithdrawal(history: History, surroundings: Surroundings): Withdrawal {
  const { options, declined } = surroundings;
  const covered = [...history.manifests.values()].flat().filter((part) => history.covers(part));
  const isDerived = (part: Part): boolean => isRuntime(part) || isLibraries(part) || part.name === SETTINGS;
  const parts = new Set(
    covered.filter((part) => (history.isRenewing && isDerived(part)) || declined.includes(part.name)),
  );
  const given: Record<string, string[]> = {
    [DATA]: (options.data ?? []).map((text) => namedPath(splitDestination(text).path)),
    [PLUGINS]: (options.plugin ?? []).map(namedPath),
  };
  const isGivenAgain = ({ sources }: EarlierCopy, { name }: Part): boolean =>
    sources.some((source) => given[name]?.some((folder) => treePath(folder, source) !== undefined));
  const letsGo = (copy: EarlierCopy, part: Part): boolean =>
    parts.has(part) || (covered.includes(part) && isGivenAgain(copy, part));

  const all = [...history.copies.values()];
  const released = new Set(all.filter((copy) => copy.parts.some((part) => letsGo(copy, part))));
  const withdrawn = new Set([...released].filter((copy) => copy.parts.every((part) => letsGo(copy, part))));
  for (const copy of stillLinked(history, withdrawn, surroundings)) {
    withdrawn.delete(copy);
    if (copy.parts.every((part) => parts.has(part))) released.delete(copy);
  }
  const owed = new Set(all.filter((copy) => !withdrawn.has(copy) && isOutdated(history, copy, options)));
  return { parts, released, withdrawn: new Set([...withdrawn, ...owed]), owed };
}

/** The libraries among `leaving` that a binary names which stays as it is: its own search path leads to them. */
function stillLinked(
  history: History,
  leaving: ReadonlySet<EarlierCopy>,
  surroundings: Surroundings,
): Set<EarlierCopy> {
  const { tree, supplied } = history.trees;
  const linked = new Set<EarlierCopy>();
  const addNeedsOf = (path: string): void => {
    const names = surroundings.imagesAt(path).flatMap(({ needs }) => needs.map(({ name }) => name));
    for (const copy of names.filter((name) => !surroundings.isExcluded(name)).flatMap(surroundings.copiesNamed))
      if (leaving.has(copy) && copy.parts.some(isLibraries)) linked.add(copy);
  };
  for (const path of leaving.size > 0 ? tree.keys() : []) {
    const copy = history.copyAround(path);
    if (!supplied.has(path) && (!copy || (copy.isBinary && !leaving.has(copy)))) addNeedsOf(path);
  }
  for (const { path } of linked) pathsWithin(tree, path).forEach(addNeedsOf);
  return linked;
}

/** Whether a library's source has changed or its copy is lost, and that source is within this run's reach. */
function isOutdated(history: History, copy: EarlierCopy, { search = [] }: FixupOptions): boolean {
  const { path, sources, parts } = copy;
  if (!parts.some(isLibraries) || history.trees.supplied.has(path)) return false;
  if (history.isCurrent(copy) && history.wasThere(path)) return false;
  if (!parts.some(({ name }) => name === SEARCHED)) return sourcesInReach(history, copy).length > 0;
  const folders = search.map(futureRealPath);
  if (parts.every((part) => history.covers(part)))
    return folders.some((folder) => existsSync(join(folder, posix.basename(path))));
  // Another program's library is followed to its own source only.
  const isSearched = (source: string): boolean => folders.some((folder) => treePath(folder, source) !== undefined);
  return history.lastRun !== undefined && sources.some((source) => isSearched(source) && existsSync(source));
}

/** Where a library was found with no flag, if that was on this machine. */
export function sourcesInReach(history: History, { path, sources, parts }: EarlierCopy): string[] {
  const isByItself = parts.some(({ name }) => name === LIBRARIES) && history.lastRun?.binaries[path] !== undefined;
  return isByItself ? sources.filter((source) => existsSync(source)) : [];
}
