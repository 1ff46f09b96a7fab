import { posix } from 'node:path';
import picomatch from 'picomatch';
import { UsageError } from '../../support/errors.js';

/** A glob matches a library's whole name, its file name, or the folder name of its framework. */
export function nameMatcher(globs: readonly string[] | undefined, foldsCase: boolean): (name: string) => boolean {
  if (!globs || globs.length === 0) return () => false;
  if (globs.includes(''))
    throw new UsageError("An --exclude or --include pattern is empty. Give a name or a glob, such as 'libpython*'.");
  // `bash` lets * cross slashes, so that /opt/X11/* means all that is below it.
  const matches = picomatch([...globs], { dot: true, bash: true, nonegate: true, nocase: foldsCase, windows: false });
  return (name) => {
    const frameworks = name.split('/').filter((part) => part.endsWith('.framework'));
    return [name, posix.basename(name), ...frameworks].some((form) => globs.includes(form) || matches(form));
  };
}

/** Finds how a folder spells a name. Each folder is listed once. */
export function speller(list: (folder: string) => string[]): (path: string) => string {
  const listings = new Map<string, Map<string, string>>();
  return (path) => {
    const folder = posix.dirname(path);
    const names =
      listings.get(folder) ??
      new Map(
        list(folder)
          .sort()
          .map((name) => [name.toLowerCase(), name]),
      );
    listings.set(folder, names);
    return `${folder}/${names.get(posix.basename(path).toLowerCase()) ?? posix.basename(path)}`;
  };
}
