import type { Candidate, Environment, Image, Process } from '../../loader/graph.js';
import { loadPlugin } from '../../loader/processes.js';
import { isolatedPath, placeOf } from '../model/bare-machine.js';
import { isForDevelopers, plannedView } from '../model/bundle-view.js';
import type { Loading, Placed, Placement, Relinked } from '../model/platform.js';
import type { FixupOptions } from '../options.js';

/** The names of one image while they are being settled. */
export interface Draft<I extends Image> {
  readonly placed: Placed<I>;
  relinked(): Relinked<I>;
}

export interface BrokenLink<D> {
  draft: D;
  /** The name as the linker wrote it. */
  name: string;
  /** The program or plugin whose load it fails in. */
  root: D;
}

/**
 * Runs the loader on the planned result, and lists each name that misses its target. With `pluginsShareLibraries`,
 * a library that only plugins use may not lean on their search paths either.
 */
export function brokenLinks<I extends Image, D extends Draft<I>>(
  platform: Pick<Loading<I>, 'load' | 'foldsCase'>,
  placement: Placement<I>,
  drafts: readonly D[],
  options: FixupOptions,
  pluginsShareLibraries = false,
): BrokenLink<D>[] {
  const versions = drafts.map((draft) => ({ draft, ...draft.relinked() }));
  const byImage = new Map(versions.map((version) => [version.after, version]));
  const linkOf = (from: I, current: string): { draft: D; name: string; targets: string[] } | undefined => {
    const version = byImage.get(from);
    const name = version?.before.needs[from.needs.findIndex((need) => need.name === current)]?.name;
    const targets = name === undefined ? undefined : version?.draft.placed.targets.get(name);
    return version && name !== undefined && targets ? { draft: version.draft, name, targets } : undefined;
  };
  // Going on past a broken link shows the ones behind it, in the process that they belong to.
  const fallbacks = (from: I, name: string): Candidate[] =>
    linkOf(from, name)?.targets.map((path) => ({ path: isolatedPath(`./${path}`), rule: 'planned' })) ?? [];
  const { processes, images, environment } = plannedView(platform, placement, versions, options, {
    fallbacks,
    isIncluded: () => true,
  });
  const libraries = [...images.values()].flat().filter(({ kind }) => kind === 'library');
  // Only a library's own links are in question: those of the others are when their turn comes.
  const shallow: Environment<I> = {
    ...environment,
    open(path) {
      const found = environment.open(path);
      return typeof found === 'string' ? found : found.map((image) => ({ ...image, needs: [] }));
    },
  };
  if (isForDevelopers(placement))
    processes.push(...libraries.map((library) => platform.load(library, undefined, shallow)));
  else if (pluginsShareLibraries) {
    const programs = processes.filter(({ root }) => root.kind === 'executable');
    const linked = new Set(programs.flatMap(({ edges }) => edges.map(({ to }) => to)));
    const forPlugins = libraries.filter((library) => !linked.has(library));
    processes.push(...forPlugins.map((library) => loadPlugin(library, programs, platform.load, shallow)));
  }

  return processes.flatMap(({ root, edges }: Process<I>) =>
    edges.flatMap(({ from, name, to, assisted }) => {
      const link = linkOf(from, name);
      const rootDraft = byImage.get(root)?.draft;
      if (!link || !rootDraft || (to && !assisted && link.targets.includes(placeOf(to)))) return [];
      return { draft: link.draft, name: link.name, root: rootDraft };
    }),
  );
}
