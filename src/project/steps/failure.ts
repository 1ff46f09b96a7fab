import { XbinError } from '../../support/errors.js';

/** A program of the project's build has failed. */
export class StepFailure extends XbinError {
  /** What it printed. */
  readonly output: string;

  constructor(message: string, output: string) {
    super(message);
    this.output = output;
  }
}

export function failedWith(error: unknown, pattern: RegExp): boolean {
  return error instanceof StepFailure && pattern.test(error.output);
}
