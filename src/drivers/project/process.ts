import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, fstatSync, openSync, readSync, writeSync } from 'node:fs';
import { quoteSh } from '../../toolchain/render/quote.js';

const GRACE_MILLISECONDS = 3000;
const TAIL_BYTES = 1 << 14;

interface Invocation {
  command: readonly string[];
  cwd: string;
  env: NodeJS.ProcessEnv;
  /** Gets the command on its first line, then all that it prints. */
  log: string;
}

/** Runs a program, and says how it ended if that was not well. An abort stops it with all that it has started. */
export async function runLogged(
  { command, cwd, env, log }: Invocation,
  signal: AbortSignal,
): Promise<string | undefined> {
  signal.throwIfAborted();
  const [program = '', ...args] = command;
  const output = openSync(log, 'w');
  writeSync(output, `$ ${command.map(quoteSh).join(' ').replaceAll('\n', ' ')}\n`);
  // In a process group of its own, since configure scripts and make pass no signal on.
  const child = spawn(program, args, { cwd, env, stdio: ['ignore', output, output], detached: true });
  closeSync(output);
  let deadline: NodeJS.Timeout | undefined;
  const stop = (): void => {
    signalGroup(child.pid, 'SIGTERM');
    deadline = setTimeout(() => signalGroup(child.pid, 'SIGKILL'), GRACE_MILLISECONDS);
  };
  signal.addEventListener('abort', stop);
  try {
    const [status, killer] = await once(child, 'exit');
    if (signal.aborted) signalGroup(child.pid, 'SIGKILL');
    signal.throwIfAborted();
    if (status === 0) return undefined;
    return killer ? `was killed by ${killer}` : `exited with status ${status}`;
  } finally {
    clearTimeout(deadline);
    signal.removeEventListener('abort', stop);
  }
}

function signalGroup(leader: number | undefined, name: NodeJS.Signals): void {
  try {
    if (leader !== undefined) process.kill(-leader, name);
  } catch {
    // The group has ended.
  }
}

/** The last lines of a log that are not empty. */
export function logTail(log: string, lines: number): string[] {
  const descriptor = openSync(log, 'r');
  try {
    const start = Math.max(0, fstatSync(descriptor).size - TAIL_BYTES);
    const bytes = Buffer.alloc(TAIL_BYTES);
    const text = bytes.toString('utf8', 0, readSync(descriptor, bytes, 0, TAIL_BYTES, start));
    return text
      .split(/[\r\n]/)
      .filter((line) => line.trim() !== '')
      .slice(-lines);
  } finally {
    closeSync(descriptor);
  }
}
