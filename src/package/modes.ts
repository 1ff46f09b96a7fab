import { withFile } from '../formats/reader.js';
import type { Entry } from '../support/files/tree.js';

/** ELF, Mach-O thin and fat, a Windows program, and a script. Java's classes have a larger number after the fat magic. */
const RUNNABLE = /^(7f454c46|c[ef]faedfe|feedfac[ef]|cafebab[ef]000000[012]|4d5a|2321(20)*2f)/;

/** Windows has no execute bits. A FAT or a shared drive, or an unpacked zip, gives all files the same. */
export function hasModes(entries: readonly Entry[]): boolean {
  const modes = entries.flatMap((entry) => (entry.type === 'file' ? entry.mode : []));
  const isAlike = modes.every((mode) => (mode & 0o111) === 0) || modes.every((mode) => mode === 0o777);
  return process.platform !== 'win32' && !isAlike;
}

/**
 * The mode that an entry has in a package: all may read and run what its owner may, and only the owner writes.
 * The rest of a mode tells the builder's umask. `folderMode` is that of the folder around it.
 */
export function packedMode(entry: Exclude<Entry, { type: 'link' }>, folderMode: number, trustsModes: boolean): number {
  if (entry.type === 'folder') return 0o755;
  if (!trustsModes)
    return RUNNABLE.test(withFile(entry.source, (file) => file.peek(8).toString('hex'))) ? 0o755 : 0o644;
  // No umask takes the owner's right to write, and this one has left the folder open: somebody chose this mode.
  if ((entry.mode & 0o222) === 0 && (folderMode & 0o055) === 0o055) return entry.mode;
  return (entry.mode & 0o6200) | 0o444 | (entry.mode & 0o100 ? 0o111 : 0);
}
