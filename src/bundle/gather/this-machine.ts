import { posix } from 'node:path';
import { SEARCHED } from '../../formats/manifest.js';
import type { Candidate, Environment, Image } from '../../loader/graph.js';
import { insideSysroot } from '../../loader/sysroot.js';
import { UsageError } from '../../support/errors.js';
import { namesIn, readSettings } from '../../support/files/if-readable.js';
import { futureRealPath, isFolder, withSlashes } from '../../support/files/paths.js';
import { existsSync, realpathSync } from '../../support/files/read.js';
import type { ImageCache } from '../model/image-cache.js';
import { nameMatcher, speller } from '../model/names.js';
import type { SearchOptions } from '../options.js';

/** This machine, helped by the libraries that the bundle holds already and by `--search`. */
export function hostEnvironment<I extends Image>(
  cache: ImageCache<I>,
  own: readonly I[],
  options: SearchOptions,
  foldsCase: boolean,
): Environment<I> {
  const { sysroot } = options;
  if (sysroot !== undefined && !isFolder(sysroot))
    throw new UsageError(`--sysroot ${sysroot} is not a folder. Check the path.`);
  const notFolder = options.search?.find((folder) => existsSync(folder) && !isFolder(folder));
  if (notFolder !== undefined) throw new UsageError(`--search ${notFolder} is a file. Give the folder that holds it.`);
  const folders = (options.search ?? []).map((folder) => withSlashes(futureRealPath(folder)));

  const fold = (name: string): string => (foldsCase ? name.toLowerCase() : name);
  const ownByName = new Map<string, Set<string>>();
  const ownById = new Map<string, Set<string>>();
  const index = (map: Map<string, Set<string>>, key: string, path: string): void =>
    void map.set(key, (map.get(key) ?? new Set()).add(path));
  for (const { path, id, kind } of own) {
    if (kind === 'executable') continue;
    for (const name of [path, id ?? path]) index(ownByName, fold(posix.basename(name)), path);
    if (id?.startsWith('/')) index(ownById, id, path);
  }
  const candidates = (paths: Iterable<string> = [], rule: string): Candidate[] =>
    [...paths].map((path) => ({ path, rule }));

  const root = sysroot === undefined ? undefined : withSlashes(realpathSync(sysroot)).replace(/\/$/, '');
  const ownImages = new Set(own);

  return {
    open: (path) =>
      cache.open(root && path.startsWith(`${root}/`) ? insideSysroot(root, path.slice(root.length)) : path),
    spelling: speller(namesIn),
    readFile: readSettings,
    hasSystem: true,
    sysroot: root,
    isOwn: (image) => ownImages.has(image),
    isExcluded: nameMatcher(options.exclude, foldsCase),
    isIncluded: nameMatcher(options.include, foldsCase),
    // A staged install names its libraries by their final paths, where this machine may have an older version.
    preferred: (_from, name) => candidates(ownById.get(name), 'in the bundle under this name'),
    fallbacks: (_from, _name, file) => [
      ...candidates(ownByName.get(fold(posix.basename(file))), 'in the bundle'),
      ...candidates(
        folders.map((folder) => `${folder}/${file}`),
        SEARCHED,
      ),
    ],
  };
}
