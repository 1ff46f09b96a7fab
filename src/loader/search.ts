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
      const choice = typeof images === 'string' ? images : this.choose(images);
      if (typeof choice !== 'string')
        return { ...this.found(choice, candidate.rule), foundAt: candidate.path, assisted };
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

  reject(candidate: Candidate, why: string): void {
    this.rejected.push({ ...candidate, why });
  }

  found(to: I, rule: string): Edge<I> {
    return { ...this.ends('found', rule), to };
  }

  ends(outcome: Edge<I>['outcome'], rule: string): Edge<I> {
    const { name, optional } = this.need;
    return { from: this.from, name, optional, outcome, rule, assisted: false, rejected: this.rejected };
  }
}
