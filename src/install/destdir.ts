import { join, parse, resolve } from 'node:path';
import { withSlashes } from '../support/files/paths.js';

/** Where an install with this DESTDIR puts an absolute path. On Windows, CMake and Meson drop its drive. */
export function belowDestdir(destdir: string, path: string): string {
  return join(destdir, path.slice(parse(path).root.length));
}

/** The folder that a stage is laid over: DESTDIR, or else the root that holds the prefix. */
export function installRoot(destdir: string | undefined, prefix: string): string {
  return destdir ? resolve(destdir) : parse(resolve(prefix)).root;
}

/** The path that a file of a stage has once it is installed, as a build system's manifest writes it. */
export function installedPath(prefix: string, treePath: string): string {
  return withSlashes(parse(resolve(prefix)).root) + treePath;
}
