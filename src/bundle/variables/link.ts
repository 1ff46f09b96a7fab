import { posix } from 'node:path';
import { shortfall } from '../../formats/macho/edit.js';
import { imageNames, type MachOImage } from '../../loader/apple/image.js';
import type { ElfImage } from '../../loader/elf/image.js';
import type { Image } from '../../loader/graph.js';
import type { PeImage } from '../../loader/windows/image.js';
import { folderOf, type Tree, wayFrom } from '../../support/tree.js';
import type { Platform, Relinked } from '../model/platform.js';
import { fromLoader } from '../platforms/apple/folders.js';
import { folderMeant, fromOrigin } from '../platforms/elf/search-paths.js';

/** Why a program cannot be made to load another library, and the way out. */
export interface Obstacle {
  cause: string;
  remedy: string;
  /** A bundle may well hold a static helper that needs no variable. */
  isStatic?: boolean;
}

/** Has a planned program load `library` too. The new name goes last, since symbols refer to the others by position. */
export function linkLibrary(
  platform: Pick<Platform<Image>, 'name'>,
  tree: Tree,
  planned: Relinked<Image>,
  library: string,
): Obstacle | undefined {
  const { path, after } = planned;
  const file = posix.basename(library);
  if (after.needs.some(({ name }) => posix.basename(name) === file)) return undefined;
  const needing = (name: string): Image => ({ ...after, needs: [...after.needs, { name, optional: false }] });

  if (platform.name === 'Mach-O') {
    const hasRpath = after.searchPaths.some((rpath) => {
      const [, way] = /^@(?:loader|executable)_path(.*)$/s.exec(rpath) ?? [];
      return way !== undefined && wayFrom(folderOf(library), folderOf(path) + way) === '';
    });
    const linked = needing(hasRpath ? `@rpath/${file}` : fromLoader(path, library));
    const lacking = shortfall((after as MachOImage).slice.macho, imageNames(linked), true);
    if (lacking > 0)
      return { cause: `its header lacks ${lacking} bytes`, remedy: 'Link it with -Wl,-headerpad_max_install_names' };
    planned.after = linked;
  } else if (platform.name === 'PE') {
    if ((after as PeImage).pe.isSigned)
      return { cause: 'an edit would break its signature', remedy: 'Sign it after the fixup' };
    planned.after = needing(file);
  } else {
    if ((after as ElfImage).elf.interpreter === undefined)
      return { cause: 'it is a static program', remedy: 'Link it with the shared C library', isStatic: true };
    planned.after = needing(file);
    searchFolder(platform, tree, planned, folderOf(library));
  }
  return undefined;
}

/** Lets a planned file find a plain name in `folder`. Windows and dyld look there anyway, or are given a path. */
export function searchFolder(
  platform: Pick<Platform<Image>, 'name'>,
  tree: Tree,
  planned: Relinked<Image>,
  folder: string,
): void {
  const { path, after } = planned;
  if (platform.name !== 'ELF' || after.searchPaths.some((each) => folderMeant(tree, path, each) === folder)) return;
  planned.after = { ...after, searchPaths: [...after.searchPaths, fromOrigin(path, folder)] };
}
