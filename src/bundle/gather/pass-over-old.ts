import { posix } from 'node:path';
import type { Edge, Environment, Image, Process } from '../../loader/graph.js';
import { loadAll } from '../../loader/processes.js';
import type { Gap } from '../../loader/symbols/gap.js';
import { isFatalMiss } from '../checks/missing.js';
import { describeLacked, findGaps } from '../checks/symbols.js';
import type { Loading } from '../model/platform.js';
import type { VerifyOptions } from '../options.js';

interface Attempt<I extends Image> {
  processes: Process<I>[];
  edges: Edge<I>[];
  gaps: Gap<I>[];
  lacking: number;
  missing: number;
}

const keyOf = ({ path, arch }: Image): string => `${arch} ${path}`;

/**
 * Loads the roots, and passes over a library that xbin's own search found if it is too old and a later one is better.
 * Any file of any process may show that, and on ELF only a trial tells which library is to blame.
 */
export function loadPastOld<I extends Image>(
  platform: Loading<I>,
  roots: readonly I[],
  machine: Environment<I>,
  options: Pick<VerifyOptions, 'allowUndefined'>,
): { processes: Process<I>[]; environment: Environment<I> } {
  const passed = new Map<string, string>();
  const environment: Environment<I> = { ...machine, tooOld: (image) => passed.get(keyOf(image)) };
  const load = (): Process<I>[] => loadAll(roots, platform.load, environment);
  const isChoice = (edge: Edge<I>): boolean =>
    edge.assisted && edge.to !== undefined && !machine.isOwn(edge.to) && hasRival(platform, edge, environment);
  const judge = (processes: Process<I>[]): Attempt<I> => {
    const edges = processes.flatMap((process) => process.edges);
    const gaps = findGaps(platform, processes, options);
    const lacking = gaps.reduce((sum, { lacked }) => sum + lacked.length, 0);
    return { processes, edges, gaps, lacking, missing: edges.filter(isFatalMiss).length };
  };

  const first = load();
  // Where there is nothing to choose from, no symbol is read.
  if (!first.some(({ edges }) => edges.some(isChoice))) return { processes: first, environment };
  let best = judge(first);
  const tried = new Set<I | undefined>();
  const nextSuspect = ({ gaps, edges }: Attempt<I>, name?: string): { edge: Edge<I>; gap: Gap<I> } | undefined => {
    for (const gap of gaps) {
      for (const library of gap.libraries.filter((each) => !tried.has(each))) {
        const edge = edges.find((each) => each.to === library && each.name === (name ?? each.name) && isChoice(each));
        if (edge) return { edge, gap };
      }
    }
    return undefined;
  };
  for (let start = nextSuspect(best); start; start = nextSuspect(best)) {
    // The next candidate may be as old, and the one after it right.
    const onTrial: string[] = [];
    for (let suspect: typeof start | undefined = start; suspect?.edge.to; ) {
      const { edge, gap } = suspect;
      tried.add(suspect.edge.to);
      onTrial.push(keyOf(suspect.edge.to));
      const why = `too old: it lacks ${describeLacked(gap)}, which ${posix.basename(gap.from.path)} needs`;
      passed.set(keyOf(suspect.edge.to), why);
      const attempt = judge(load());
      if (attempt.lacking < best.lacking && attempt.missing <= best.missing) {
        best = attempt;
        onTrial.length = 0;
      }
      suspect = nextSuspect(attempt, edge.name);
    }
    for (const key of onTrial) passed.delete(key);
  }
  return { processes: best.processes, environment };
}

/** Whether the search would find another library without this one. */
function hasRival<I extends Image>(
  { load }: Loading<I>,
  { from, name, to }: Edge<I>,
  environment: Environment<I>,
): boolean {
  const without: Environment<I> = {
    ...environment,
    tooOld: (image) => (to && keyOf(image) === keyOf(to) ? 'on trial' : environment.tooOld?.(image)),
    open(path) {
      const found = environment.open(path);
      return typeof found === 'string' ? found : found.map((image) => ({ ...image, needs: [] }));
    },
  };
  return load({ ...from, needs: [{ name, optional: false }] }, undefined, without).edges[0]?.to !== undefined;
}
