// Looks at files that may be gone or closed, as in a search path, or a build folder that another user or build owns.

import type { Dirent, Stats } from 'node:fs';
import { unlessAbsent } from '../errors.js';
import { lstatSync, readdirSync, readFileSync, statSync } from './read.js';

const MAX_SETTINGS_SIZE = 1 << 20;

export function namesIn(folder: string): string[] {
  return unlessAbsent(() => readdirSync(folder).sort()) ?? [];
}

export function readableEntries(folder: string): Dirent[] {
  return unlessAbsent(() => readdirSync(folder, { withFileTypes: true })) ?? [];
}

/** Does not follow a link. */
export function statIfAny(path: string): Stats | undefined {
  return unlessAbsent(() => lstatSync(path, { throwIfNoEntry: false }));
}

/** The content of a file of settings; nothing if it is absent, or too large to be one. */
export function readSettings(path: string): Buffer | undefined {
  return unlessAbsent(() => {
    const stat = statSync(path, { throwIfNoEntry: false });
    return stat?.isFile() && stat.size <= MAX_SETTINGS_SIZE ? readFileSync(path) : undefined;
  });
}
