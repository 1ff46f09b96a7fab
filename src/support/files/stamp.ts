import { lstatSync, readdirSync, readlinkSync, type Stats, statSync } from 'node:fs';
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

/** Without the time of the last change, which a hard link to the file moves. A folder's lists the names in it. */
export function outputStampOf(path: string): string {
  const describeOutput = (): string => {
    const stat = lstatSync(path);
    if (stat.isSymbolicLink()) return `> ${readlinkSync(path)}`;
    return stat.isDirectory()
      ? `/${readdirSync(path).sort().join('/')}`
      : [stat.ino, stat.size, stat.mtimeMs, stat.mode].join();
  };
  return unlessAbsent(describeOutput) ?? '';
}

function describe(stat: Stats | undefined): string {
  if (!stat) return '';
  return (stat.isDirectory() ? [stat.ino, stat.mode] : [stat.ino, stat.size, stat.mtimeMs, stat.ctimeMs]).join();
}
