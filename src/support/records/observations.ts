// Notes what the work in hand reads, for its receipt. Nothing is noted unless a receipt is being taken.

import { hash } from 'node:crypto';
import { readdirSync } from 'node:fs';
import { isAbsolute, resolve, sep } from 'node:path';
import { unlessAbsent } from '../errors.js';
import { stampOf } from '../files/stamp.js';

/** How to tell the state of each kind of input. A variable may hold a password, so only its digest is kept. */
export const STATE_OF = {
  files: stampOf,
  listings: (folder: string): string => unlessAbsent(() => readdirSync(folder).sort().join('/')) ?? '',
  variables: (name: string): string => (process.env[name] === undefined ? '' : hash('sha256', process.env[name])),
};

export type InputKind = keyof typeof STATE_OF;

/** The state that each input had when it was first looked at, so that a change during the work counts. */
export type Observations = Record<InputKind, Map<string, string>>;

const observers = new Set<{ seen: Observations; ignored: string[] }>();

export async function observe<T>(work: () => Promise<T>): Promise<{ result: T; seen: Observations }> {
  const observer = { seen: { files: new Map(), listings: new Map(), variables: new Map() }, ignored: [] };
  observers.add(observer);
  try {
    return { result: await work(), seen: observer.seen };
  } finally {
    observers.delete(observer);
  }
}

/** What the work makes in this folder and reads back is no input of it. */
export function ignoreFolder(folder: string): void {
  for (const { ignored } of observers) ignored.push(resolve(folder) + sep);
}

export function notePath(kind: 'files' | 'listings', given: string): void {
  for (const { seen, ignored } of observers) {
    // Not normalised: after a link, `..` leads elsewhere than the text suggests.
    const path = isAbsolute(given) ? given : process.cwd() + sep + given;
    if (seen[kind].has(path)) continue;
    const plain = resolve(path) + sep;
    if (!ignored.some((folder) => plain.startsWith(folder))) seen[kind].set(path, STATE_OF[kind](path));
  }
}

/** Notes a file as the work leaves it, so that the work is done again if the file is deleted or edited. */
export function noteOutput(path: string): void {
  for (const { seen } of observers) seen.files.set(path, stampOf(path));
}

/** Reads an environment variable. */
export function variable(name: string): string | undefined {
  for (const { seen } of observers) seen.variables.set(name, STATE_OF.variables(name));
  return process.env[name];
}
