import { basename, posix } from 'node:path';
import { sharedFolders } from '../../../loader/processes.js';
import type { Tree } from '../../../support/files/tree.js';
import { folderOf } from '../../../support/files/tree.js';
import type { Layout } from '../../model/layout.js';
import type { Site } from '../../model/site.js';
import { plainSite } from '../../model/site.js';

const DLL_FOLDER = /^(bin|lib)$/i;

/** The folder of the nearest program. */
export function libraryFolder(_layout: Layout, _tree: Tree, path: string, programs: readonly string[]): string {
  const folders = [...new Set(programs.map(folderOf))];
  if (folders.includes(folderOf(path))) return folderOf(path);
  const nearness = (folder: string): number =>
    sharedFolders(`${folder}/`, path) + (posix.basename(folder) === 'bin' ? 0.5 : 0);
  return folders.sort((left, right) => nearness(right) - nearness(left))[0] ?? folderOf(path);
}

export function pluginFolder(layout: Layout, tree: Tree, programs: readonly string[]): string {
  return libraryFolder(layout, tree, layout.lone ?? '', programs);
}

/** A plugin imports from its program, which is loaded already. */
export function canLink(folder: string, target: string): boolean {
  return folderOf(target) === folder || /\.exe$/i.test(target);
}

export function siteOf(layout: Layout, _tree: Tree, _path: string, libraries: string): Site {
  const prefix = DLL_FOLDER.test(posix.basename(libraries)) ? folderOf(libraries) : libraries;
  const isPrefixOfDlls = libraries !== '' || !DLL_FOLDER.test(basename(layout.root));
  return { ...plainSite(libraries), prefix, helpers: libraries, isPrefixOfDlls };
}
