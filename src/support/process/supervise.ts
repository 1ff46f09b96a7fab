import type { StdioOptions } from 'node:child_process';
import { constants } from 'node:os';
import { ALL_VARIABLES, start } from './run.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT', 'SIGUSR2', 'SIGWINCH'] as const;

interface Supervision {
  /** All of its variables, if they are not xbin's own. */
  env?: NodeJS.ProcessEnv;
  keepStdoutFree?: boolean;
  /** Gives it no streams, which the services that it starts would hold open. */
  isQuiet?: boolean;
  detached?: boolean;
  /** Takes what is written to descriptor 3. The run lasts until every process has closed that. */
  onInfo?(text: string): void;
  /** The process, or the negative of the group, that is to get signals in place of the child. */
  recipient?(): number | undefined;
}

/** Runs a command with this process's streams and signals, and gives its exit status as a shell would. */
export function supervise([program = '', ...args]: readonly string[], how: Supervision = {}): Promise<number> {
  const { env, keepStdoutFree, isQuiet, detached, onInfo, recipient } = how;
  const stdio: StdioOptions = isQuiet ? 'ignore' : [0, keepStdoutFree ? 2 : 1, 2, onInfo ? 'pipe' : 'ignore'];
  const child = start(program, args, { env, without: env && ALL_VARIABLES, detached, stdio });
  child.stdio[3]?.on('data', (bytes) => onInfo?.(String(bytes)));
  const forward = (signal: NodeJS.Signals): void => {
    const pid = recipient?.();
    try {
      if (pid !== undefined) return void process.kill(pid, signal);
    } catch {
      // It has not started yet, or has just ended.
    }
    child.kill(signal);
  };
  for (const signal of SIGNALS) process.on(signal, forward);
  return new Promise<number>((resolve, reject) => {
    child.on('error', reject);
    child.on('close', (status, signal) => resolve(signal ? 128 + constants.signals[signal] : (status ?? 1)));
  }).finally(() => {
    for (const signal of SIGNALS) process.off(signal, forward);
  });
}
