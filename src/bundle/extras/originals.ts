import type { Edge, Environment, Image } from '../../loader/graph.js';
import { treePath } from '../../support/files/tree.js';
import type { Layout } from '../model/layout.js';
import type { Platform } from '../model/platform.js';
import type { Trigger } from './triggers.js';

/** What `name` would lead to if `from` needed it. */
export function resolveFrom<I extends Image>(
  { load }: Platform<I>,
  from: I,
  name: string,
  environment: Environment<I>,
): Edge<I> | undefined {
  return load({ ...from, needs: [{ name, optional: false }] }, undefined, environment).edges[0];
}

/**
 * Where a runtime's libraries are installed. For one that is `present` in the bundle already, that is wherever this
 * machine has the same build.
 */
export function originalsOf<I extends Image>(
  platform: Platform<I>,
  { libraries }: Trigger<I>,
  { root }: Layout,
  present: ReadonlySet<string>,
  environment: Environment<I>,
): string[] {
  return [...libraries].flatMap(([library, { name, from, foundAt }]) => {
    if (!present.has(library.path)) return [foundAt ?? library.path, library.path];
    if (!from) return treePath(root, library.path) === undefined ? library.path : [];
    const isOriginal = (image: I): boolean => !present.has(image.path) && image.fingerprint() === library.fingerprint();
    const open = (path: string): I[] | string => {
      const images = environment.open(path);
      return typeof images === 'string' || images.some(isOriginal) ? images : 'another build';
    };
    const edge = resolveFrom(platform, from, name, { ...environment, open });
    return edge?.to ? [edge.foundAt ?? edge.to.path, edge.to.path] : [];
  });
}
