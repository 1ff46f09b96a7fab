import { basename } from 'node:path';
import { XbinError } from '../support/errors.js';
import type { Finished } from '../support/process/run.js';
import { run } from '../support/process/run.js';
import { indented } from '../support/text/words.js';

export function toolError(program: string, task: string, { output }: Finished): XbinError {
  return new XbinError(`${basename(program)} could not ${task}; nothing was written\n${indented(output)}`);
}

/** `task` completes "could not", for the error. */
export async function requireTool(program: string, args: readonly string[], task: string): Promise<void> {
  const result = await run(program, args);
  if (result.failed) throw toolError(program, task, result);
}
