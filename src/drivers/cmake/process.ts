import { type SpawnOptions, spawn } from 'node:child_process';

export interface Finished {
  failed: boolean;
  stdout: string;
  stderr: string;
}

export interface RunOptions extends Pick<SpawnOptions, 'uid' | 'gid'> {
  env?: NodeJS.ProcessEnv;
  /** Variables of ours that the program must not inherit. */
  without?: RegExp;
  /** Is handed the output as it comes. */
  listen?: (text: string) => void;
}

/** What an outer Make or install has set. Make's jobs are shared through a pipe that Node does not pass on. */
export const OUTER_VARIABLES = /^(MAKEFLAGS|MFLAGS|MAKELEVEL|DESTDIR|STRIP|CMAKE_INSTALL_MODE)$/;

/** Without a library for it, whose start would be half of an install that has nothing to do. */
export function runCmake(cmake: string, args: readonly string[], options: RunOptions = {}): Promise<Finished> {
  const { env, without, listen, ...owner } = options;
  const kept = Object.entries(process.env).filter(([name]) => !without?.test(name));
  const child = spawn(cmake, args, {
    ...owner,
    env: { ...Object.fromEntries(kept), ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const output = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr'] as const) {
    child[stream].setEncoding('utf8').on('data', (text: string) => {
      output[stream] += text;
      listen?.(text);
    });
  }
  return new Promise((resolve, reject) => {
    child.on('error', reject).on('close', (status) => resolve({ failed: status !== 0, ...output }));
  });
}
