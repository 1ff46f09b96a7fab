import { constants } from 'node:fs';
import { basename, join } from 'node:path';
import { MANIFEST, prefixOfManifest } from '../../formats/manifest.js';
import { accessSync, existsSync, lstatSync } from '../../support/files/read.js';
import type { Tree } from '../../support/files/tree.js';
import {
  addEntry,
  below,
  fileAt,
  folderOf,
  isWithin,
  physical,
  readEntry,
  readTree,
  relativePath,
} from '../../support/files/tree.js';
import type { Layout, Selection } from './layout.js';
import { isInPlace, MODULE_FOLDER } from './layout.js';

const FRAMEWORK_LINK = /\.framework\/(Versions\/Current|[^/]+)$/;

export interface Trees {
  /** What is at the root now. */
  before: Tree;
  /** The same, with the source laid over it. */
  tree: Tree;
  /** The paths that come from a source outside the root. */
  supplied: Set<string>;
}

export function readTrees(layout: Layout): Trees {
  const { source, root, lone, selection } = layout;
  if (selection) return { ...readSelection(root, selection), supplied: new Set() };
  const before: Tree = existsSync(root)
    ? readTree(root, lone === undefined ? undefined : neighbourhood(layout, lone))
    : new Map();
  const tree = new Map(before);
  let input: Tree = new Map();
  if (!isInPlace(layout)) input = lone === undefined ? readTree(source) : input.set(lone, readEntry(source));
  for (const [path, entry] of input) {
    // An earlier run has made a link of what is a copy in the source's framework.
    if (tree.get(path)?.type === 'link' && FRAMEWORK_LINK.test(`${basename(root)}/${path}`)) tree.delete(path);
    addEntry(tree, path, entry);
  }
  return { before, tree, supplied: new Set(input.keys()) };
}

/** Only a part of a lone binary's folder has been listed. This gives a function that adds a path of the rest. */
export function revealer({ root, lone, selection }: Layout, { before, tree }: Trees): (path: string) => void {
  const revealed = new Set(['']);
  const reveal = (path: string): void => {
    if ((lone === undefined && !selection) || revealed.has(path)) return;
    revealed.add(path);
    const folder = folderOf(path);
    reveal(folder);
    if (tree.has(path) || before.has(path) || (folder !== '' && before.get(folder)?.type !== 'folder')) return;
    if (!lstatSync(join(root, path), { throwIfNoEntry: false })) return;
    const entry = readEntry(join(root, path));
    for (const each of [before, tree]) each.set(path, entry);
    if (entry.type === 'link') reveal(physical(tree, path));
  };
  return reveal;
}

/** The manifests that a bundle has, each with the file that holds it, by prefix. */
export function findManifests(
  { lone, selection }: Layout,
  tree: Tree,
  reveal: (path: string) => void,
): Map<string, string> {
  const own = lone === undefined ? [...tree.keys()].flatMap((path) => prefixOfManifest(path) ?? []) : [folderOf(lone)];
  const found = new Map<string, string>();
  for (const prefix of selection ? [] : ['', ...own]) {
    reveal(below(prefix, MANIFEST));
    reveal(physical(tree, below(prefix, MANIFEST)));
    const file = fileAt(tree, below(prefix, MANIFEST));
    if (file) found.set(prefix, file.source);
  }
  return found;
}

/** Lists these files and folders of `root`, and passes over what cannot be read or shipped. */
export function readParts(root: string, parts: readonly string[]): Tree {
  const isWanted = (path: string): boolean => parts.some((part) => isWithin(path, part) || isWithin(part, path));
  return readTree(root, (path) => isWanted(path) && isListable(join(root, path)));
}

function readSelection(root: string, { parts, emptied }: Selection): { before: Tree; tree: Tree } {
  const before = readParts(root, parts);
  const stays = (path: string): boolean => emptied === undefined || path === emptied || !isWithin(path, emptied);
  return { before, tree: new Map([...before].filter(([path]) => stays(path))) };
}

/** A lone binary's folder may be huge and hold anything, so only its files and the library folders are listed. */
function neighbourhood({ root, libDir = '' }: Layout, lone: string): (path: string) => boolean {
  const home = folderOf(lone);
  const beside = [home, folderOf(libDir)].map((folder) => below(folder, MODULE_FOLDER));
  const libraryFolders = [libDir, below(home, 'lib'), ...beside, ...(home === 'bin' ? ['lib'] : [])].filter(
    (folder) => folder !== '',
  );
  return (path) => {
    if ([lone, ...libraryFolders].some((wanted) => isWithin(wanted, path))) return true;
    const inLibraries = libraryFolders.some((folder) => isWithin(path, folder)) || isInAssembly(root, home, path);
    if (!inLibraries && folderOf(path) !== home && folderOf(path) !== libDir) return false;
    return isListable(join(root, path), inLibraries);
  };
}

/** A Windows program may keep DLLs in a folder beside it that has a manifest of its own name. */
function isInAssembly(root: string, home: string, path: string): boolean {
  const [name = ''] = isWithin(path, home) ? relativePath(home, path).split('/') : [];
  return existsSync(join(root, home, name, `${name}.manifest`));
}

function isListable(path: string, mayBeFolder = true): boolean {
  const stat = lstatSync(path);
  return stat.isSymbolicLink() || ((stat.isFile() || (stat.isDirectory() && mayBeFolder)) && isReadable(path));
}

function isReadable(path: string): boolean {
  try {
    accessSync(path, constants.R_OK);
    return true;
  } catch {
    return false;
  }
}
