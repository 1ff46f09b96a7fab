import { existsSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { isFile, isFolder } from '../../support/files/paths.js';
import { isWithin, readTree } from '../../support/files/tree.js';
import type { SliceFolders } from '../model.js';

/** Files from outside the source that CMake or Meson installs as they are. */
export function installedFromOutside({ top, root, copy, build }: SliceFolders): string[] {
  if (!isFolder(build)) return [];
  const scripts = [...readTree(build).keys()].filter((path) =>
    /(^|\/)(cmake_install\.cmake|intro-installed\.json)$/.test(path),
  );
  const paths = scripts.flatMap((path) => readFileSync(join(build, path), 'utf8').match(/(?<=")\/[^"$]+(?=")/g) ?? []);
  const isOutside = (path: string): boolean =>
    isWithin(path, root) ? !isWithin(path, copy) : !isWithin(path, top) && !isFolder(path);
  return [...new Set(paths.map((path) => resolve(path)))].filter((path) => isOutside(path) && existsSync(path));
}

/** The files that the arguments name, such as the Makefile of `-f /path/to/install.mk`. */
export function filesInArguments(args: readonly string[]): string[] {
  return args.map((arg) => arg.replace(/^[^/]*/, '')).filter(isFile);
}
