import { once } from 'node:events';
import { closeSync, fstatSync, openSync, readSync, writeSync } from 'node:fs';
import { stripVTControlCharacters } from 'node:util';
import { start } from '../../support/process/run.js';
import { quoteSh } from '../../toolchain/render/quoting/sh.js';

const GRACE_MILLISECONDS = 3000;
const LAST_LINE_BYTES = 1 << 14;
const MAX_READ_BYTES = 1 << 26;

export interface Invocation {
  command: readonly string[];
  /** A command that runs it. */
  guard: readonly string[];
  cwd: string;
  /** Added to xbin's own. */
  env: Record<string, string>;
  /** Gets the command on its first line, then all that it prints. */
  log: string;
}

/** Runs a program, and says how it ended if that was not well. An abort stops it with all that it has started. */
export async function runLogged(
  { command, guard, cwd, env: added, log }: Invocation,
  signal: AbortSignal,
): Promise<string | undefined> {
  signal.throwIfAborted();
  const [program = '', ...args] = [...guard, ...command];
  const env = { PWD: cwd, ...added };
  const output = openSync(log, 'w');
  writeSync(output, `$ ${command.map(quoteSh).join(' ').replaceAll('\n', ' ')}\n`);
  // In a process group of its own, since configure scripts and make pass no signal on.
  const child = start(program, args, {
    cwd,
    env,
    isNestedBuild: true,
    stdio: ['ignore', output, output],
    detached: true,
  });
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

/** A log, or the end of a huge one. */
export function logText(log: string, limit = MAX_READ_BYTES): string {
  const descriptor = openSync(log, 'r');
  try {
    const { size } = fstatSync(descriptor);
    const bytes = Buffer.alloc(Math.min(size, limit));
    const text = bytes.toString('utf8', 0, readSync(descriptor, bytes, 0, bytes.length, size - bytes.length));
    return stripVTControlCharacters(text);
  } finally {
    closeSync(descriptor);
  }
}

export function lastLine(log: string): string {
  return (
    logText(log, LAST_LINE_BYTES)
      .split(/[\r\n]/)
      .findLast((line) => line.trim() !== '') ?? ''
  );
}
