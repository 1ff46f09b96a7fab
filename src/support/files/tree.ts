import { isAbsolute, join, posix, relative, sep } from 'node:path';
import { XbinError } from '../errors.js';
import { collectEagerly } from '../host/engine.js';
import { futureRealPath, withSlashes } from './paths.js';
import { lstatSync, readdirSync, readlinkSync } from './read.js';
import { sameContent } from './same-content.js';

/** `source` is where the bytes are now: in place, in another folder, or staged. */
export type FileEntry = { type: 'file'; source: string; mode: number };
export type Entry = FileEntry | { type: 'link'; target: string } | { type: 'folder'; mode: number };

/** A folder as it is or as it will be, by `/`-separated paths below its root. */
export type Tree = Map<string, Entry>;

export const STAGING_FOLDER = '.xbin-staging';
const MAX_LINKS = 40;
const MANY_ENTRIES = 2000;

export function readEntry(path: string): Entry {
  const stat = lstatSync(path);
  const mode = stat.mode & 0o7777;
  if (stat.isSymbolicLink()) return { type: 'link', target: readlinkSync(path) };
  if (stat.isDirectory()) return { type: 'folder', mode };
  if (stat.isFile()) return { type: 'file', source: path, mode };
  throw new XbinError(`${path}: this is a socket, pipe or device, which cannot be shipped. Remove it.`);
}

/** Lists a folder in a fixed order, without following links. `only` picks the paths to list and to descend into. */
export function readTree(root: string, only: (path: string) => boolean = () => true): Tree {
  const tree: Tree = new Map();
  const visit = (folder: string): void => {
    for (const name of readdirSync(join(root, folder)).sort()) {
      const path = folder === '' ? name : `${folder}/${name}`;
      if (name === STAGING_FOLDER || !only(path)) continue;
      const entry = readEntry(join(root, path));
      tree.set(path, entry);
      if (tree.size === MANY_ENTRIES) collectEagerly();
      if (entry.type === 'folder') visit(path);
    }
  };
  visit('');
  return tree;
}

/** `''` for a path at the root. */
export function folderOf(path: string): string {
  return path.slice(0, Math.max(0, path.lastIndexOf('/')));
}

export function below(folder: string, name: string): string {
  return folder === '' || name === '' ? folder + name : `${folder}/${name}`;
}

/** Whether a tree path is `folder` or lies below it. */
export function isWithin(path: string, folder: string): boolean {
  return folder === '' || path === folder || path.startsWith(`${folder}/`);
}

/** The relative path from one folder of a tree to a path in it; `''` for the folder itself. */
export function relativePath(folder: string, path: string): string {
  return posix.relative(`/${folder}`, `/${path}`);
}

/** The entry of a relative link at `path` that leads to `target`. */
export function linkTo(target: string, path: string): Entry {
  return { type: 'link', target: relativePath(folderOf(path), target) || '.' };
}

/** A path of this machine as a path of the tree at `root`, if it lies in it. */
export function treePath(root: string, path: string): string | undefined {
  const subpath = relative(root, path);
  return subpath === '..' || subpath.startsWith(`..${sep}`) || isAbsolute(subpath) ? undefined : withSlashes(subpath);
}

/** Adds an entry and the folders above it. Nothing is ever put behind a link, which could lead anywhere. */
export function addEntry(tree: Tree, path: string, entry: Entry): void {
  if (path.split(sep === '/' ? '/' : /[\\/:]/).some((part) => part === '' || part === '.' || part === '..')) {
    throw new XbinError(`${path}: this name would lie outside the bundle. Correct the name that it comes from.`);
  }
  const parent = folderOf(path);
  if (parent !== '' && tree.get(parent)?.type !== 'folder') {
    if (tree.has(parent)) throw new XbinError(`${parent}: a folder is needed here, for ${path}. Move this away.`);
    addEntry(tree, parent, { type: 'folder', mode: 0o755 });
  }
  const old = tree.get(path);
  if (old && (old.type === 'folder') !== (entry.type === 'folder')) {
    throw new XbinError(`${path}: a ${entry.type} has to go here, and a ${old.type} is in the way. Move it away.`);
  }
  if (old?.type !== 'folder') tree.set(path, entry);
}

/** The path itself, and for a folder all that is in it. */
export function pathsWithin(tree: Tree, path: string): string[] {
  return tree.get(path)?.type === 'folder' ? [...tree.keys()].filter((each) => isWithin(each, path)) : [path];
}

export function removeFrom(tree: Tree, path: string): void {
  for (const each of pathsWithin(tree, path)) tree.delete(each);
}

/**
 * Follows a path as the kernel would, through links and physical `..`. The result is where it ends, and whether
 * something is there; or nothing if it leaves the tree on the way.
 */
export function follow(tree: Tree, path: string): { path: string; exists: boolean } | undefined {
  const pending = path.split('/').reverse();
  let current = '';
  let exists = true;
  let links = 0;
  for (let part = pending.pop(); part !== undefined; part = pending.pop()) {
    if (part === '' || part === '.') continue;
    if (part === '..') {
      if (current === '') return undefined;
      current = folderOf(current);
      continue;
    }
    const entry = tree.get(below(current, part));
    if (entry?.type === 'link' && ++links <= MAX_LINKS) {
      if (isAbsolute(entry.target)) return undefined;
      pending.push(...entry.target.split('/').reverse());
      continue;
    }
    current = below(current, part);
    if (!entry || entry.type === 'link') exists = false;
  }
  return { path: current, exists };
}

/** The file that a path leads to, with its own path. */
export function fileAt(tree: Tree, path: string): (FileEntry & { path: string }) | undefined {
  const end = follow(tree, path);
  const entry = end?.exists ? tree.get(end.path) : undefined;
  return end && entry?.type === 'file' ? { ...entry, path: end.path } : undefined;
}

/** An absolute link into a folder works only until the folder is moved. */
export function relativizeLinks(source: string, tree: Tree): void {
  for (const [path, entry] of tree) {
    const target =
      entry.type === 'link' && isAbsolute(entry.target) ? treePath(source, futureRealPath(entry.target)) : undefined;
    if (target !== undefined) tree.set(path, linkTo(target, path));
  }
}

/** A folder to write to, through links, so that `lib -> lib64` works. One that leaves the tree is refused by `addEntry`. */
export function physical(tree: Tree, folder: string): string {
  return follow(tree, folder)?.path ?? folder;
}

/** Files are the same by content and mode. */
export function isSameEntry(old: Entry | undefined, entry: Entry): boolean {
  if (old?.type === 'link' && entry.type === 'link') return old.target === entry.target;
  if (old?.type === 'file' && entry.type === 'file') {
    return old.mode === entry.mode && (old.source === entry.source || sameContent(old.source, entry.source));
  }
  return old?.type === entry.type;
}
