import { constants } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import { unlessAbsent } from '../errors.js';
import { namesIn } from '../files/if-readable.js';
import { LISTING } from '../files/markers.js';
import { accessSync, existsSync, statSync } from '../files/read.js';
import { variable } from '../records/observations.js';

const ANY_VERSION = '-*';

/** Without the folders that `env.sh` adds: a wrapper must never wrap itself, or another toolchain's. */
export function pathFolders(path = variable('PATH') ?? ''): string[] {
  const folders = path.split(delimiter).filter((folder) => folder !== '');
  const isGenerated = (folder: string): boolean =>
    /[\\/](bin|shims[\\/]\w+)$/.test(folder) && existsSync(folder.replace(/(bin|shims[\\/]\w+)$/, LISTING));
  return folders.map((folder) => resolve(folder)).filter((folder) => !isGenerated(folder));
}

/** A name, and then `NAME-19` and the like, newest first: distributions install LLVM that way. */
export function withVersions(name: string): string[] {
  return [name, name + ANY_VERSION];
}

/** Each of `names` that can be run: a name is looked for on PATH, and a path is taken as it is. */
export function* findPrograms(...names: string[]): Generator<string> {
  const endings = process.platform === 'win32' ? ['.exe', ''] : [''];
  for (const name of names) {
    for (const place of placesOf(name)) {
      const found = endings.map((ending) => place + ending).find(isExecutable);
      if (found !== undefined) yield resolve(found);
    }
  }
}

export function findProgram(...names: string[]): string | undefined {
  const [first] = findPrograms(...names);
  return first;
}

function placesOf(name: string): string[] {
  if (/[\\/]/.test(name)) return [name];
  if (!name.endsWith(ANY_VERSION)) return pathFolders().map((folder) => join(folder, name));
  const start = name.slice(0, -1);
  const numbered = pathFolders().flatMap((folder) =>
    namesIn(folder).flatMap((entry) => {
      const version = entry.startsWith(start) ? Number(entry.slice(start.length)) : Number.NaN;
      return Number.isInteger(version) ? { path: join(folder, entry), version } : [];
    }),
  );
  return numbered.sort((left, right) => right.version - left.version).map(({ path }) => path);
}

function isExecutable(path: string): boolean {
  const isRunnable = (): boolean => {
    if (!statSync(path, { throwIfNoEntry: false })?.isFile()) return false;
    accessSync(path, constants.X_OK);
    return true;
  };
  return unlessAbsent(isRunnable) === true;
}
