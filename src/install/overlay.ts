import { chmodSync, constants, mkdirSync, renameSync, rmdirSync, rmSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { explainSystemError, XbinError } from '../support/errors.js';
import { namesIn, statIfAny } from '../support/files/if-readable.js';
import { isFolder } from '../support/files/paths.js';
import { copyFileSync, lstatSync, readlinkSync } from '../support/files/read.js';
import { sameContent } from '../support/files/same-content.js';
import type { Entry, Tree } from '../support/files/tree.js';
import { folderOf } from '../support/files/tree.js';
import { isRunning } from '../support/files/work-folder.js';

type Leaf = Exclude<Entry, { type: 'folder' }>;

/** The app that a path is or lies in, by its name alone: neither need exist. */
export function outermostApp(path: string): string | undefined {
  return /^.*?\.app(?=$|[\\/]Contents(?:[\\/]|$))/s.exec(path)?.[0];
}

/**
 * Copies a staged install into place, removes the `obsolete` paths, and returns those that it had to write. Unlike a
 * `Transaction`, it needs no folder that it owns, and follows links such as a `lib` that leads to `lib64`.
 * Everything is copied before anything is renamed, so a full disk or a missing permission replaces nothing.
 */
export function overlay(tree: Tree, root: string, obsolete: readonly string[]): Set<string> {
  const partials = new Map<string, string>();
  const newFolders: string[] = [];
  // A file that has become a folder, or the reverse, has to go first.
  const isBelowFile = (path: string): boolean =>
    path !== '' && (tree.has(path) ? tree.get(path)?.type !== 'folder' : isBelowFile(folderOf(path)));
  const isInTheWay = (path: string): boolean => tree.has(path) || isBelowFile(path);
  remove(obsolete.filter(isInTheWay), tree, root);
  for (const folder of new Set([...tree].flatMap(([path, { type }]) => (type === 'folder' ? [] : folderOf(path)))))
    removePartials(join(root, folder));
  try {
    mkdirSync(root, { recursive: true });
    for (const [path, entry] of tree) {
      const to = join(root, path);
      if (entry.type === 'folder') {
        if (isFolder(to)) continue;
        mkdirSync(to);
        newFolders.push(to);
        chmodSync(to, entry.mode | 0o700);
      } else if (!isInPlace(entry, to)) {
        const partial = join(dirname(to), `.xbin-${process.pid}-${partials.size}`);
        partials.set(path, partial);
        copy(entry, partial, to);
      }
    }
  } catch (error) {
    for (const path of [...partials.values(), ...newFolders]) rmSync(path, { recursive: true, force: true });
    throw error;
  }
  remove(
    obsolete.filter((path) => !isInTheWay(path)),
    tree,
    root,
  );
  for (const [path, partial] of partials) renameSync(partial, join(root, path));
  return new Set(partials.keys());
}

/** Removes files, and the folders that they leave empty and that the tree does not have. */
function remove(paths: readonly string[], tree: Tree, root: string): void {
  for (const path of paths.toSorted().reverse()) {
    if (statIfAny(join(root, path))?.isDirectory() === false) rmSync(join(root, path));
    for (let folder = path; folder !== '' && tree.get(folder)?.type !== 'folder'; folder = folderOf(folder))
      if (statIfAny(join(root, folder))?.isDirectory() && namesIn(join(root, folder)).length === 0)
        rmdirSync(join(root, folder));
  }
}

/** Those that a killed install has left. */
function removePartials(folder: string): void {
  for (const name of namesIn(folder)) {
    const pid = /^\.xbin-(\d+)(-\d+)?$/.exec(name)?.[1];
    if (pid !== undefined && (Number(pid) === process.pid || !isRunning(Number(pid))))
      rmSync(join(folder, name), { force: true });
  }
}

function isInPlace(entry: Leaf, path: string): boolean {
  const stat = lstatSync(path, { throwIfNoEntry: false });
  if (stat?.isDirectory()) throw new XbinError(`${path}: a folder is in the way of an installed file. Move it away.`);
  if (entry.type === 'link') return stat?.isSymbolicLink() === true && readlinkSync(path) === entry.target;
  return stat?.isFile() === true && (stat.mode & 0o7777) === entry.mode && sameContent(entry.source, path);
}

function copy(entry: Leaf, partial: string, finalPath: string): void {
  try {
    if (entry.type === 'link') symlinkSync(entry.target, partial);
    else copyFileSync(entry.source, partial, constants.COPYFILE_FICLONE);
  } catch (error) {
    throw explainSystemError(error, finalPath);
  }
}
