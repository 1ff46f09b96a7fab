import type { Environment, Image } from '../../loader/graph.js';
import { loadAll } from '../../loader/processes.js';
import type { Fault } from '../../support/fault.js';
import type { Tree } from '../../support/files/tree.js';
import { groupByPath } from '../../support/lists.js';
import type { VerifyOptions } from '../options.js';
import { isolatedEnvironment, isolatedPath, placeOf } from './bare-machine.js';
import type { ImageCache } from './image-cache.js';
import type { Layout } from './layout.js';
import { nameMatcher } from './names.js';
import type { BundleView, Loading, Placement, Relinked } from './platform.js';

/** The bundle as it will be after these edits. `adjust` changes the environment that it is loaded in. */
export function plannedView<I extends Image>(
  { load, foldsCase }: Pick<Loading<I>, 'load' | 'foldsCase'>,
  { layout, tree }: { layout: Layout; tree: Tree },
  relinked: readonly Relinked<I>[],
  options: VerifyOptions,
  adjust: Partial<Environment<I>> = {},
): BundleView<I> & { environment: Environment<I> } {
  const images = new Map([...groupByPath(relinked)].map(([path, group]) => [path, group.map(({ after }) => after)]));
  const isolated = isolatedEnvironment(tree, (path) => images.get(path) ?? [], nameMatcher(options.exclude, foldsCase));
  const environment = { ...isolated, ...adjust };
  return { layout, tree, images, environment, processes: loadAll([...images.values()].flat(), load, environment) };
}

/** The bundle as it is on disk. `roots` are the files to start from, if not all of them. */
export function currentView<I extends Image>(
  platform: Loading<I>,
  layout: Layout,
  tree: Tree,
  roots: readonly string[] | undefined,
  options: VerifyOptions,
  { cache, faults }: { cache: ImageCache<I>; faults: Fault[] },
): BundleView<I> {
  const opened = new Map<string, I[]>();
  const imagesAt = (path: string): I[] => {
    let images = opened.get(path);
    if (!images) {
      const entry = tree.get(path);
      const read = entry?.type === 'file' ? cache.readMember(path, entry, faults) : [];
      images = read.map((image) => ({ ...image, path: isolatedPath(path) }));
      opened.set(path, images);
    }
    return images;
  };
  const environment = isolatedEnvironment(tree, imagesAt, nameMatcher(options.exclude, platform.foldsCase));
  const processes = loadAll((roots ?? [...tree.keys()]).flatMap(imagesAt), platform.load, environment);
  const loaded = processes.flatMap(({ root, edges }) => [root, ...edges.flatMap(({ to }) => to ?? [])]);
  const images = new Map([...new Set(loaded.map(placeOf))].map((path) => [path, imagesAt(path)]));
  return { layout, tree, images, processes };
}

/** Other people's programs will load the libraries of a prefix that has headers, so none may lean on its loaders. */
export function isForDevelopers({ layout, tree }: Pick<Placement<Image>, 'layout' | 'tree'>): boolean {
  return layout.lone === undefined && tree.has('include');
}
