// How apps, frameworks and plug-in bundles differ.
import { extname, posix, resolve } from 'node:path';
import type { CodeSlice } from '../../formats/macho/model.js';
import { readCode } from '../../formats/macho/read.js';
import { XbinError } from '../../support/errors.js';
import { isFolder } from '../../support/files/paths.js';
import { addEntry, folderOf, physical, type Tree } from '../../support/files/tree.js';
import type { AppProgram } from './info.js';

type PackageType = AppProgram['packageType'];

const MAINS: Record<PackageType, { fileTypes: string[]; noun: string; wanted: string }> = {
  APPL: { fileTypes: ['executable'], noun: 'program', wanted: 'an executable' },
  FMWK: { fileTypes: ['library'], noun: 'library', wanted: 'a shared library' },
  // An XPC service or an app extension has a program.
  BNDL: { fileTypes: ['plugin', 'library', 'executable'], noun: 'module', wanted: 'a module or a shared library' },
};

export function packageTypeOf(bundle: string): PackageType {
  const ending = extname(resolve(bundle));
  return ending === '.app' ? 'APPL' : ending === '.framework' ? 'FMWK' : 'BNDL';
}

export function canBeMain(slices: readonly CodeSlice[], type: PackageType): boolean {
  return slices.length > 0 && slices.every(({ macho }) => MAINS[type].fileTypes.includes(macho.fileType));
}

/** The main binary of the bundle at `bundle`. */
export function readProgram(path: string, bundle: string): AppProgram {
  const packageType = packageTypeOf(bundle);
  const slices = isFolder(path) ? [] : readCode(path);
  const { noun, wanted } = MAINS[packageType];
  if (!canBeMain(slices, packageType))
    throw new XbinError(`${path}: this is not a Mach-O ${noun}. Give ${wanted} that was built for macOS or iOS.`);
  const flat = slices.some(({ macho }) => macho.builds.some(({ platform }) => !/^mac/.test(platform)));
  return { path, slices, flat, packageType };
}

/** `contents` is the folder of the Info.plist. */
export function foldersOf(
  tree: Tree,
  { flat, packageType }: Pick<AppProgram, 'flat' | 'packageType'>,
): { contents: string; programs: string; resources: string } {
  if (flat) return { contents: '', programs: '', resources: '' };
  if (packageType !== 'FMWK')
    return { contents: 'Contents', programs: 'Contents/MacOS', resources: 'Contents/Resources' };
  const version = tree.has('Versions/Current') ? physical(tree, 'Versions/Current') : 'Versions/A';
  return { contents: `${version}/Resources`, programs: version, resources: `${version}/Resources` };
}

export function addFrameworkLinks(tree: Tree, main: string): void {
  addEntry(tree, 'Versions/Current', { type: 'link', target: posix.basename(folderOf(main)) });
  for (const name of [posix.basename(main), 'Resources'])
    addEntry(tree, name, { type: 'link', target: `Versions/Current/${name}` });
}
