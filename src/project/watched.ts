import { existsSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { isFolder } from '../support/files/paths.js';
import { isWithin, readTree } from '../support/files/tree.js';
import { sharedLibraryFolders } from '../toolchain/compilers/deps-and-launcher.js';
import type { Toolchain } from '../toolchain/model.js';
import type { BuildOptions, SliceFolders } from './model.js';

/** Options whose values are no inputs, or too large to watch whole. */
const NOT_INPUTS = ['out', 'buildDir', 'sysroot', 'args', 'target'];

/** What a result depends on beside the source, and that no build tool watches: tools, and the files that options name. */
export function watchedInputs(toolchain: Toolchain, options: BuildOptions): string[] {
  const named = Object.entries(options)
    .flatMap(([name, value]) => (NOT_INPUTS.includes(name) ? [] : [value].flat()))
    .flatMap((value) => (typeof value === 'string' && value !== '' ? [value, value.replace(/=.*/, '')] : []));
  // Such as the Makefile of `-f /path/to/install.mk`.
  const files = options.args
    .map((arg) => arg.replace(/^[^/]*/, ''))
    .filter((path) => existsSync(path) && !isFolder(path));
  const tools = toolchain.slices.flatMap((slice) =>
    Object.values(slice.tools).flatMap((tool) => tool?.command[0] ?? []),
  );
  const libraries = toolchain.slices.flatMap((slice) =>
    sharedLibraryFolders({ ...slice, runtimeFolders: [] }, toolchain.deps),
  );
  return [...new Set([...named, ...files, ...tools, ...libraries].filter(existsSync).map((path) => resolve(path)))];
}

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
