import { XbinError } from '../../support/errors.js';
import type { RunOptions } from '../../support/process/run.js';
import { run } from '../../support/process/run.js';
import { lastLines } from '../../support/text/words.js';
import type { Session } from './session.js';

const SHOWN_LINES = 40;

/** Runs the user's Meson, and returns what it printed. If it fails, the error is `failure` and the end of that. */
export async function runMeson(
  { meson: [program = '', ...start] }: Pick<Session, 'meson'>,
  args: readonly string[],
  failure: string,
  options: RunOptions,
): Promise<string> {
  const { failed, output } = await run(program, [...start, ...args], { ...options, isNestedBuild: true });
  if (!failed) return output;
  throw new XbinError(`${failure}\n\n${lastLines(output, SHOWN_LINES)}`);
}
