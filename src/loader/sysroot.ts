import { posix } from 'node:path';
import { statIfAny } from '../support/files/if-readable.js';
import { readlinkSync } from '../support/files/read.js';

const MAX_LINKS = 40;

/** The path on this machine of a sysroot's own `path`. Links are followed as if the sysroot were `/`. */
export function insideSysroot(sysroot: string, path: string): string {
  const pending = path.split('/').reverse();
  let current = '/';
  let links = 0;
  for (let part = pending.pop(); part !== undefined; part = pending.pop()) {
    const next = posix.join(current, part);
    const target = statIfAny(sysroot + next)?.isSymbolicLink() ? readlinkSync(sysroot + next) : undefined;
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
