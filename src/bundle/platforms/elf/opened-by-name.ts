import { posix } from 'node:path';
import { expandPath } from '../../../loader/elf/folders.js';
import type { ElfImage } from '../../../loader/elf/image.js';
import { namesIn } from '../../../support/files/if-readable.js';
import { realPath, withSlashes } from '../../../support/files/paths.js';
import { fileAt, folderOf } from '../../../support/files/tree.js';
import { addTo, remembered } from '../../../support/lists.js';
import type { Placed, Placement } from '../../model/platform.js';
import type { FixupOptions } from '../../options.js';
import { folderMeant } from './search-paths.js';

/** Where the modules of interpreters lie. The user's own interpreter may load them, and it knows nothing of `lib/`. */
const FOREIGN_MODULE = /(^|\/)((site|dist)-packages|(site|vendor)_(perl|ruby)|lua\/5\.\d)\/|\.node$/;

/** One of the names that a library or plugin has in the result. */
interface Home {
  folder: string;
  source: string;
}

/**
 * No header tells what a file opens with `dlopen`, or which foreign program loads it. So whatever of the bundle its
 * search paths led to must stay within their reach. Gives the folders of the result that this takes.
 */
export function foldersInReach(
  placement: Placement<ElfImage>,
  { sysroot, plugin = [] }: FixupOptions,
): (file: Placed<ElfImage>) => string[] {
  const homes = homesByName(placement);
  const folders = new Set([...homes.values()].flat().map(({ folder }) => folder));
  const moved = new Map<string, string[]>();
  const movedFrom = (source: string): string[] =>
    remembered(moved, source, () => [...new Set(newFolders(source, homes))]);
  // A program may have found these through LD_LIBRARY_PATH or in a system folder.
  const ofPlugins = plugin.flatMap((path) => homeOf(withSlashes(path), homes) ?? []);
  const root = sysroot === undefined ? undefined : realPath(sysroot);

  return ({ path, image, targets }) => {
    if (image.needs.length === 0 && image.searchPaths.length === 0) return [];
    const reached = image.searchPaths.flatMap((searchPath) => {
      const stays = folderMeant(placement.tree, path, searchPath);
      const sources = expandPath(searchPath, image, posix.dirname(image.path), root);
      return [...sources.flatMap(movedFrom), ...stagedAt(searchPath, folders)].filter((folder) => folder !== stays);
    });
    if (image.kind === 'executable') return [...reached, ...ofPlugins];
    return FOREIGN_MODULE.test(path) ? [...reached, ...[...targets.values()].flat().map(folderOf)] : reached;
  };
}

function homesByName({ tree, placed }: Placement<ElfImage>): Map<string, Home[]> {
  const sources = new Map(
    placed.flatMap(({ path, image }) => (image.kind === 'executable' ? [] : [[path, image.path]])),
  );
  const homes = new Map<string, Home[]>();
  for (const [path, { type }] of tree) {
    const source = sources.get(type === 'link' ? (fileAt(tree, path)?.path ?? path) : path);
    const name = posix.basename(path);
    if (source !== undefined) addTo(homes, name, { folder: folderOf(path), source });
  }
  return homes;
}

function newFolders(source: string, homes: Map<string, Home[]>): string[] {
  return namesIn(source).flatMap((name) => homeOf(`${source}/${name}`, homes) ?? []);
}

/** The folder that has this file under this name. An installed copy stands for the one in the build folder. */
function homeOf(path: string, homes: Map<string, Home[]>): string | undefined {
  const named = homes.get(posix.basename(path)) ?? [];
  if (named.length <= 1) return named[0]?.folder;
  const real = withSlashes(realPath(path) ?? path);
  return named.find(({ source }) => source === real)?.folder;
}

/** A staged install names its own folders by the paths that they will have. */
function stagedAt(searchPath: string, folders: ReadonlySet<string>): string[] {
  const parts = searchPath.startsWith('/') ? posix.normalize(searchPath).split('/').filter(Boolean) : [];
  const endings = parts.map((_, index) => parts.slice(index).join('/'));
  return endings.filter((ending) => folders.has(ending)).slice(0, 1);
}
