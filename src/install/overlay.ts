import { chmodSync, constants, mkdirSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { explainSystemError, XbinError } from '../support/errors.js';
import { isFolder } from '../support/files/paths.js';
import { copyFileSync, lstatSync, readlinkSync } from '../support/files/read.js';
import { sameContent } from '../support/files/same-content.js';
import type { Entry, Tree } from '../support/files/tree.js';

type Leaf = Exclude<Entry, { type: 'folder' }>;

/** The app that a path is or lies in, by its name alone: neither need exist. */
export function outermostApp(path: string): string | undefined {
  return /^.*?\.app(?=$|[\\/]Contents(?:[\\/]|$))/s.exec(path)?.[0];
}

/**
 * Copies a staged install into place, and returns the tree paths that it had to write. Unlike a `Transaction`, it
 * needs no folder that it owns, and follows links such as a `lib` that leads to `lib64`, as any install does.
 * Everything is copied before anything is renamed, so a full disk or a missing permission replaces nothing.
 */
export function overlay(tree: Tree, root: string): Set<string> {
  const partials = new Map<string, string>();
  const newFolders: string[] = [];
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
  for (const [path, partial] of partials) renameSync(partial, join(root, path));
  return new Set(partials.keys());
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
