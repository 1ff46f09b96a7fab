// Looks at files that may be gone or closed, as in a search path, or a build folder that another user or build owns.
import { type Dirent, lstatSync, readdirSync, readFileSync, type Stats, statSync } from 'node:fs';
import { systemErrorCode } from '../errors.js';

const MAX_SETTINGS_SIZE = 1 << 20;

/** What `read` gives, or nothing if the system refuses: the path is gone, closed, or no path at all. */
export function unlessAbsent<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (systemErrorCode(error) === undefined) throw error;
    return undefined;
  }
}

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
