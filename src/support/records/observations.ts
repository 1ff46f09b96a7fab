// Notes what the work in hand reads, for its receipt. Nothing is noted unless a receipt is being taken.

import { readdirSync } from 'node:fs';
import { basename, dirname, isAbsolute, resolve, sep } from 'node:path';
import { unlessAbsent } from '../errors.js';
import { outputStampOf, stampOf } from '../files/stamp.js';

/** How to tell the state of each kind of thing. */
export const STATE_OF = {
  variables: (name: string): string => JSON.stringify(process.env[name] ?? null),
  files: stampOf,
  listings: (folder: string): string => unlessAbsent(() => readdirSync(folder).sort().join('/')) ?? '',
  outputs: outputStampOf,
};

export type Kind = keyof typeof STATE_OF;

/** An input has the state that it had when it was first looked at, so that a change during the work counts. */
export type Observations = Record<Kind, Map<string, string>> & { doubt?: string };

let observers: { seen: Observations; ignored: string[] }[] = [];

export async function observe<T>(work: () => Promise<T>): Promise<{ result: T; seen: Observations }> {
  const seen = { variables: new Map(), files: new Map(), listings: new Map(), outputs: new Map() };
  observers.push({ seen, ignored: [] });
  try {
    return { result: await work(), seen };
  } finally {
    observers = observers.filter((observer) => observer.seen !== seen);
  }
}

/** For a look around that has no bearing on the result. */
export function unobserved<T>(look: () => T): T {
  const paused = observers;
  observers = [];
  try {
    return look();
  } finally {
    observers = paused;
  }
}

/** What the work makes in this folder and reads back is no input of it. */
export function ignoreFolder(folder: string): void {
  const start = resolve(folder) + sep;
  for (const { seen, ignored } of observers) {
    ignored.push(start);
    for (const paths of [seen.files, seen.listings])
      for (const path of paths.keys()) if ((path + sep).startsWith(start)) paths.delete(path);
  }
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

/** Notes a file, or the names in a folder, as the work leaves it. The work is done again if that changes. */
export function noteOutput(path: string): void {
  for (const { seen } of observers) seen.outputs.set(path, outputStampOf(path));
  noteChange(path);
}

/** The work has made or removed this path, and perhaps the folders above it, so what it saw there before is void. */
export function noteChange(path: string): void {
  for (const { seen } of observers) {
    seen.files.delete(path);
    for (let at = path; dirname(at) !== at; at = dirname(at)) {
      if (seen.files.get(at) === '') seen.files.delete(at);
      const names = seen.listings
        .get(dirname(at))
        ?.split('/')
        .filter((name) => name !== '' && name !== basename(at));
      if (names) seen.listings.set(dirname(at), [...names, ...(stampOf(at) ? [basename(at)] : [])].sort().join('/'));
    }
  }
}

/** The work does something whose inputs cannot be known, so it is never left out. */
export function noteDoubt(reason: string): void {
  for (const { seen } of observers) seen.doubt ??= reason;
}

/** Reads an environment variable. */
export function variable(name: string): string | undefined {
  for (const { seen } of observers) seen.variables.set(name, STATE_OF.variables(name));
  return process.env[name];
}
