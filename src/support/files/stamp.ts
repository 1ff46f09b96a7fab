import { lstatSync, readlinkSync, type Stats, statSync } from 'node:fs';
import { unlessAbsent } from '../errors.js';

/**
 * Changes whenever a file is written or replaced, even by a tool that keeps its date. A link's covers what it leads to,
 * and a folder's says nothing of its content. Empty if nothing is there.
 */
export function stampOf(path: string): string {
  const own = unlessAbsent(() => lstatSync(path, { throwIfNoEntry: false }));
  if (!own?.isSymbolicLink()) return describe(own);
  return `${unlessAbsent(() => readlinkSync(path))} > ${describe(unlessAbsent(() => statSync(path)))}`;
}

function describe(stat: Stats | undefined): string {
  if (!stat) return '';
  return (stat.isDirectory() ? [stat.ino, stat.mode] : [stat.ino, stat.size, stat.mtimeMs, stat.ctimeMs]).join();
}
