import { basename, dirname, join, resolve, sep } from 'node:path';
import { systemErrorCode } from '../errors.js';
import { existsSync, realpathSync, statSync } from './read.js';

/** The path with every link resolved, or nothing if nothing is there. */
export function realPath(path: string): string | undefined {
  try {
    // Most look-ups of a search fail, and an exception costs far more than this call.
    return statSync(path, { throwIfNoEntry: false }) && realpathSync(path);
  } catch (error) {
    const absent = ['ENOENT', 'ENOTDIR', 'ELOOP', 'ENAMETOOLONG'].includes(systemErrorCode(error) ?? '');
    if (absent) return undefined;
    throw error;
  }
}

/** The real path of something that may not exist yet. */
export function futureRealPath(path: string): string {
  const absolute = resolve(path);
  const isRoot = dirname(absolute) === absolute;
  return existsSync(absolute) || isRoot
    ? realpathSync(absolute)
    : join(futureRealPath(dirname(absolute)), basename(absolute));
}

/** A path of this machine with `/` between its parts, which is how loaders write them and Windows accepts them. */
export function withSlashes(path: string): string {
  return path.replaceAll(sep, '/');
}

export function isFolder(path: string): boolean {
  return existsSync(path) && statSync(path).isDirectory();
}

export function isFile(path: string): boolean {
  return existsSync(path) && statSync(path).isFile();
}

/** The absolute path of a file under the name that it was given, even if that is a link which an update will move. */
export function namedPath(path: string): string {
  const named = join(futureRealPath(dirname(resolve(path))), basename(resolve(path)));
  // Only after a link does `..` lead elsewhere than the text suggests.
  const real = path.includes('..') ? realPath(path) : undefined;
  return real === undefined || real === realPath(named) ? named : real;
}
