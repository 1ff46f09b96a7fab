import type { Image } from '../../loader/graph.js';
import { compareText } from '../../support/text/words.js';
import { placeOf } from '../model/bare-machine.js';
import type { BundleView, Loading } from '../model/platform.js';

/** A library that is not in the bundle, and that not every system has. */
export interface SystemNeed {
  name: string;
  reason: string;
  /** The files that link it. */
  neededBy: string[];
}

/** What the user's system must still supply. */
export function systemNeeds<I extends Image>(
  { isOnEverySystem }: Loading<I>,
  { processes }: BundleView<I>,
): SystemNeed[] {
  const needs = new Map<string, SystemNeed>();
  for (const edge of processes.flatMap(({ edges, foreign }) => (foreign ? [] : edges))) {
    const { from, name, outcome, optional, rule } = edge;
    if (optional || (outcome !== 'excluded' && (outcome !== 'system' || isOnEverySystem(edge)))) continue;
    const need = needs.get(name.toLowerCase()) ?? { name, reason: rule, neededBy: [] };
    if (!need.neededBy.includes(placeOf(from))) need.neededBy.push(placeOf(from));
    needs.set(name.toLowerCase(), need);
  }
  return [...needs].sort(([left], [right]) => compareText(left, right)).map(([, need]) => need);
}
