import type { Image, Process } from '../../loader/graph.js';

/** Where users install what a program leaves to their system. */
const INSTALL_FOLDERS = /^\/(Library|usr|opt)(\/|$)/;

/**
 * Tells whether a search path outside the bundle has to stay: because an excluded library may be found through it, or
 * because the file is for another machine and is left alone.
 */
export function servesExcluded<I extends Image>(
  processes: readonly Process<I>[],
): (searchPath: string, image: I) => boolean {
  const images = new Set<I>();
  for (const { root, host, edges } of processes) {
    const excluded = edges.filter(({ outcome, name }) => outcome === 'excluded' && !name.startsWith('/'));
    for (const { from } of excluded)
      images
        .add(from)
        .add(root)
        .add(host?.root ?? root);
  }
  const leftAlone = new Set(processes.flatMap(({ root, foreign }) => (foreign?.missing.length ? root : [])));
  return (searchPath, image) => leftAlone.has(image) || (INSTALL_FOLDERS.test(searchPath) && images.has(image));
}
