import { join } from 'node:path';
import type { Image } from '../../loader/graph.js';
import { XbinError } from '../../support/errors.js';
import { realPath } from '../../support/files/paths.js';
import {
  addEntry,
  below,
  type Entry,
  folderOf,
  follow,
  readEntry,
  readTree,
  type Tree,
  treePath,
  wayFrom,
} from '../../support/files/tree.js';
import type { AdoptionContext } from './adopt.js';

function linkTo(target: string, path: string): Entry {
  return { type: 'link', target: wayFrom(folderOf(path), target) || '.' };
}

/** A folder's content, in which each link that leaves it is replaced by what it leads to. Nothing is taken twice. */
export function readClosedTree(folder: string): Tree {
  const tree = readTree(folder);
  const taken = new Map([[folder, '']]);
  const own = new Map(tree);
  const sources = new Map([...tree.keys()].map((path) => [path, join(folder, path)]));
  for (const [path, source] of sources) {
    const entry = tree.get(path);
    if (entry?.type !== 'link' || (own.has(path) && follow(own, path))) continue;
    const real = realPath(source);
    if (real === undefined || treePath(real, folder)) {
      const cause = real === undefined ? 'leads nowhere' : 'leads to a folder that holds the plugins themselves';
      throw new XbinError(`${source}: this link to ${entry.target} ${cause}. Remove it, or correct it.`);
    }
    const [known] = [...taken].flatMap(([from, to]) => {
      const rest = treePath(from, real);
      return rest === undefined ? [] : below(to, rest);
    });
    tree.set(path, known === undefined ? readEntry(real) : linkTo(known, path));
    if (known !== undefined) continue;
    taken.set(real, path);
    for (const [name, inner] of tree.get(path)?.type === 'folder' ? readTree(real) : []) {
      tree.set(below(path, name), inner);
      sources.set(below(path, name), join(real, name));
    }
  }
  return tree;
}

/**
 * Makes `path` a link if the result has this plugin under another name, since two copies would each have their own
 * state. `earlier` has the places of the plugins before it, by their sources.
 */
export function linkSecondName<I extends Image>(
  { platform, members, cache }: AdoptionContext<I>,
  path: string,
  sources: readonly Tree[],
  earlier: Map<string, string>,
): boolean {
  const files = sources
    .map((entries) => entries.get(''))
    .flatMap((entry) => (entry?.type === 'file' ? entry.source : []));
  // Windows tells DLLs apart by their names, and its archives hold no links.
  if (!platform.keepsLinks || files.length === 0) return false;
  const key = files.join('\0');
  const images = files.flatMap((file) => cache.read(file));
  const copies = images.map((image) =>
    image.kind === 'library' ? members.copiesOf(image).map((copy) => copy.path) : [],
  );
  const whole = copies[0]?.filter((place) => copies.every((places) => places.includes(place))) ?? [];
  const target = earlier.get(key) ?? (whole.includes(path) ? undefined : whole[0]);
  earlier.set(key, target ?? path);
  if (target === undefined) return false;
  members.remove(members.taken(path) ?? path);
  addEntry(members.tree, path, linkTo(target, path));
  for (const image of members.imagesAt(target)) members.makeRoot(target, image);
  return true;
}
