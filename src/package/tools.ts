import { basename } from 'node:path';
import { execa } from 'execa';
import { XbinError } from '../support/errors.js';
import { indented } from '../support/text/words.js';

export interface ToolResult {
  ok: boolean;
  stdout: string;
  /** All that it printed, indented to follow an error's first line. */
  output: string;
}

/** Runs a tool that may take minutes. Signals still reach xbin meanwhile, and the tool ends when xbin does. */
export async function attemptTool(program: string, args: readonly string[]): Promise<ToolResult> {
  const { failed, stdout, all, shortMessage } = await execa(program, args, {
    reject: false,
    all: true,
    stdin: 'ignore',
  });
  return { ok: !failed, stdout, output: indented(all?.trim() || (shortMessage ?? '')) };
}

export function toolError(program: string, task: string, { output }: ToolResult): XbinError {
  return new XbinError(`${basename(program)} could not ${task}; nothing was written\n${output}`);
}

/** `task` completes "could not", for the error. */
export async function requireTool(program: string, args: readonly string[], task: string): Promise<void> {
  const result = await attemptTool(program, args);
  if (!result.ok) throw toolError(program, task, result);
}
