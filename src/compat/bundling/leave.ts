import { posix } from 'node:path';
import type { Edge, Image, Loader, Process } from '../../loader/graph.js';
import { groupBy } from '../../support/lists.js';

/**
 * A loader with another tool's idea of what is the system's, which depends on where a library was found. Nothing
 * behind such a library is followed. When the result is checked on its own, the same names are left again.
 */
export function leaving<I extends Image>(
  load: Loader<I>,
  isLeft: (edge: Edge<I>, process: Process<I>) => boolean,
): Loader<I> {
  const outcomes = new Map<string, Edge<I>['outcome']>();
  return (root, host, environment) => {
    const process = load(root, host, environment);
    const edgesFrom = groupBy(process.edges, ({ from }) => from);
    const judge = (edge: Edge<I>): Edge<I>['outcome'] | undefined => {
      if (!environment.hasSystem) return edge.to ? undefined : outcomes.get(edge.name);
      if (!isLeft(edge, process)) return undefined;
      const outcome = mayNeedSearchPath(edge, root) ? 'excluded' : 'system';
      if (outcomes.get(edge.name) !== 'excluded') outcomes.set(edge.name, outcome);
      return outcome;
    };

    const reached = new Set([root]);
    const named = new Set<I | undefined>([root]);
    const edges: Edge<I>[] = [];
    for (const image of reached) {
      for (const edge of edgesFrom.get(image) ?? []) {
        const outcome = judge(edge);
        named.add(edge.to);
        edges.push(outcome ? { ...edge, outcome, to: undefined } : edge);
        if (!outcome && edge.to) reached.add(edge.to);
      }
    }
    return { ...process, edges, loaded: new Map([...process.loaded].filter(([, image]) => named.has(image))) };
  };
}

/** The runtime keeps search paths for the sake of an excluded library, and not for one of the system's. */
function mayNeedSearchPath({ from, name, outcome, foundAt }: Edge<Image>, root: Image): boolean {
  if (outcome === 'system') return false;
  const leadsToIt = (searchPath: string): boolean => foundAt === `${searchPath}/${posix.basename(name)}`;
  return outcome === 'missing' || name.startsWith('@') || [...from.searchPaths, ...root.searchPaths].some(leadsToIt);
}
