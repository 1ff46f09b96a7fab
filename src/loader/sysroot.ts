import { lstatSync, readFileSync, readlinkSync, statSync } from 'node:fs';
import { posix } from 'node:path';
import { systemErrorCode } from '../support/errors.js';

const MAX_LINKS = 40;

/** The path on this machine of a sysroot's own `path`. Links are followed as if the sysroot were `/`. */
export function insideSysroot(sysroot: string, path: string): string {
  const pending = path.split('/').reverse();
  let current = '/';
  let links = 0;
  for (let part = pending.pop(); part !== undefined; part = pending.pop()) {
    const next = posix.join(current, part);
    const target = linkTarget(sysroot + next);
    if (target === undefined) current = next;
    // A name that cannot exist: a loop must not be left for the host to follow.
    else if (++links > MAX_LINKS) return `${sysroot}/${'loop'.repeat(100)}`;
    else {
      if (target.startsWith('/')) current = '/';
      pending.push(...target.split('/').reverse());
    }
  }
  return sysroot + current;
}

function linkTarget(path: string): string | undefined {
  try {
    return lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink() ? readlinkSync(path) : undefined;
  } catch {
    // Whatever hides it here is reported when the file is opened.
    return undefined;
  }
}

/** A loader passes over what it cannot read. */
export function unlessAbsent<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (systemErrorCode(error) === undefined) throw error;
    return undefined;
  }
}

const MAX_SETTINGS_SIZE = 1 << 20;

/** The content of a file of settings; nothing if it is absent, or too large to be one. */
export function readSettings(path: string): Buffer | undefined {
  return unlessAbsent(() => {
    const stat = statSync(path, { throwIfNoEntry: false });
    return stat?.isFile() && stat.size <= MAX_SETTINGS_SIZE ? readFileSync(path) : undefined;
  });
}
