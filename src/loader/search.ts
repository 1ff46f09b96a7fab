import type { Candidate, Edge, Environment, Image, Need, Rejection } from './graph.js';

/** The search for one library. It keeps each place that failed, with the reason. */
export class Search<I extends Image> {
  private readonly rejected: Rejection[] = [];

  /** `choose` picks the image of a file that suits the process, or says why none does. */
  constructor(
    private readonly from: I,
    private readonly need: Need,
    private readonly environment: Environment<I>,
    private readonly choose: (images: I[]) => I | string,
  ) {}

  /** The edge to the first candidate that suits. */
  among(candidates: Iterable<Candidate>, assisted = false): Edge<I> | undefined {
    for (const candidate of candidates) {
      if (this.rejected.some(({ path }) => path === candidate.path)) continue;
      const images = this.environment.open(candidate.path);
      const suited = typeof images === 'string' ? images : this.choose(images);
      const choice = (assisted && typeof suited !== 'string' && this.environment.tooOld?.(suited)) || suited;
      if (typeof choice !== 'string') return this.edge('found', candidate.rule, choice, candidate.path, assisted);
      this.reject(candidate, choice);
    }
    return undefined;
  }

  amongPreferred(): Edge<I> | undefined {
    return this.among(this.environment.preferred(this.from, this.need.name), true);
  }

  amongFallbacks(file: string): Edge<I> | undefined {
    return this.among(this.environment.fallbacks(this.from, this.need.name, file), true);
  }

  reject({ path, rule }: Candidate, why: string): void {
    this.rejected.push({ path, rule, why });
  }

  found(to: I, rule: string): Edge<I> {
    return this.edge('found', rule, to);
  }

  ends(outcome: Edge<I>['outcome'], rule: string): Edge<I> {
    return this.edge(outcome, rule);
  }

  /** Every edge has the same fields, which keeps the loops over them fast. */
  private edge(outcome: Edge<I>['outcome'], rule: string, to?: I, foundAt?: string, assisted = false): Edge<I> {
    const { name, optional } = this.need;
    return { from: this.from, name, optional, outcome, to, foundAt, rule, assisted, rejected: this.rejected };
  }
}
