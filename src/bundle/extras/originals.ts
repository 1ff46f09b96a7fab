import type { Edge, Environment, Image } from '../../loader/graph.js';
import { treePath } from '../../support/files/tree.js';
import type { Layout } from '../model/layout.js';
import type { Loading } from '../model/platform.js';
import type { Trigger } from './triggers.js';

/** What `name` would lead to if `from` needed it. */
export function resolveFrom<I extends Image>(
  { load }: Loading<I>,
  from: I,
  name: string,
  environment: Environment<I>,
): Edge<I> | undefined {
  return load({ ...from, needs: [{ name, optional: false }] }, undefined, environment).edges[0];
}

/**
 * Where a runtime's libraries are installed. For one that is present in the bundle already, that is wherever this
 * machine has the same build.
 */
export function originalsOf<I extends Image>(
  platform: Loading<I>,
  { libraries }: Trigger<I>,
  { root }: Layout,
  isPresent: (file: string) => boolean,
  environment: Environment<I>,
): Map<I, string[]> {
  const originals = [...libraries].map(([library, { name, from, foundAt }]): [I, string[]] => {
    if (!isPresent(library.path)) return [library, [foundAt ?? library.path, library.path]];
    if (!from) return [library, treePath(root, library.path) === undefined ? [library.path] : []];
    const isOriginal = (image: I): boolean => !isPresent(image.path) && image.fingerprint() === library.fingerprint();
    const open = (path: string): I[] | string => {
      const images = environment.open(path);
      return typeof images === 'string' || images.some(isOriginal) ? images : 'another build';
    };
    const edge = resolveFrom(platform, from, name, { ...environment, open });
    return [library, edge?.to ? [edge.foundAt ?? edge.to.path, edge.to.path] : []];
  });
  return new Map(originals);
}
