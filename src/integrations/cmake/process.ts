import type { Finished, RunOptions } from '../../support/process/run.js';
import { start } from '../../support/process/run.js';

/** Runs CMake for a slice. `listen` is handed the output as it comes. */
export function runCmake(
  cmake: string,
  args: readonly string[],
  { listen, ...options }: RunOptions & { listen?: (text: string) => void } = {},
): Promise<Finished> {
  const child = start(cmake, args, options);
  const printed = { stdout: '', stderr: '', output: '' };
  for (const stream of ['stdout', 'stderr'] as const) {
    child[stream]?.setEncoding('utf8').on('data', (text: string) => {
      printed[stream] += text;
      printed.output += text;
      listen?.(text);
    });
  }
  return new Promise((resolve, reject) => {
    child.on('error', reject).on('close', (status) => resolve({ failed: status !== 0, ...printed }));
  });
}
