import type { Image } from '../../loader/graph.js';
import { addEntry, linkTo, type Tree } from '../../support/files/tree.js';
import type { AdoptionContext } from './adopt.js';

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
