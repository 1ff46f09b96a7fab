import type { Image } from '../../loader/graph.js';
import { nameMatcher } from '../model/names.js';
import { qt } from './qt/runtime.js';
import type { Deployment, Runtime, RuntimeContext } from './runtime.js';

export const RUNTIMES: readonly Runtime[] = [qt];

/** What the runtimes that `--no-runtime` leaves want in the bundle. */
export function deployRuntimes<I extends Image>(context: RuntimeContext<I>): Deployment {
  const isDeclined = nameMatcher(context.options.noRuntime, true);
  const all = RUNTIMES.filter(({ name }) => !isDeclined(name)).map((runtime) => runtime.deploy(context));
  return {
    modules: all.flatMap(({ modules }) => modules),
    files: new Map(all.flatMap(({ files }) => [...files])),
    faults: all.flatMap(({ faults }) => faults),
  };
}
