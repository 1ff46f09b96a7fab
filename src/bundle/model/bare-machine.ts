import { posix } from 'node:path';
import type { Environment, Image } from '../../loader/graph.js';
import { readSettings } from '../../support/files/if-readable.js';
import { fileAt, folderOf, follow, type Tree } from '../../support/files/tree.js';
import { speller } from './names.js';

/** Stands for the bundle's root. No absolute name can lead into it, just as none does after the bundle is moved. */
const ROOT = '<bundle>/';

export function isolatedPath(path: string): string {
  return ROOT + path;
}

/** The tree path in an isolated path, not yet followed. */
export function treePathOf(isolated: string): string | undefined {
  return `${isolated}/`.startsWith(ROOT) ? isolated.slice(ROOT.length) : undefined;
}

/** The tree path of an image that was loaded in isolation. */
export function placeOf({ path }: Image): string {
  return path.slice(ROOT.length);
}

/** A machine that has the bundle and nothing else. `imagesAt` gives images that have isolated paths. */
export function isolatedEnvironment<I extends Image>(
  tree: Tree,
  imagesAt: (path: string) => I[],
  isExcluded: (name: string) => boolean,
): Environment<I> {
  return {
    open(isolated) {
      const path = treePathOf(isolated);
      const end = path === undefined ? undefined : follow(tree, path);
      if (path === undefined || !end) return 'outside the bundle';
      if (!end.exists || tree.get(end.path)?.type !== 'file')
        return follow(tree, folderOf(path))?.exists ? 'no such file' : 'no such folder';
      const images = imagesAt(end.path);
      return images.length > 0 ? images : 'not a library';
    },
    spelling: speller((isolated) => {
      const folder = follow(tree, treePathOf(isolated) ?? '..')?.path;
      return [...tree.keys()].filter((path) => folderOf(path) === folder).map((path) => posix.basename(path));
    }),
    readFile(isolated) {
      const file = fileAt(tree, treePathOf(isolated) ?? '..');
      return file && readSettings(file.source);
    },
    hasSystem: false,
    isOwn: () => true,
    isExcluded,
    isIncluded: () => false,
    preferred: () => [],
    fallbacks: () => [],
  };
}
