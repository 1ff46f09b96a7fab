import type { ElfImage } from '../../../loader/elf/image.js';
import { below, folderOf, follow, relativePath, type Tree } from '../../../support/files/tree.js';

/** `$ORIGIN` with the way from a file's folder to `folder`. */
export function fromOrigin(path: string, folder: string): string {
  return below('$ORIGIN', relativePath(folderOf(path), folder));
}

/** The folder of the tree that a search path of the file at `path` means; nothing if it points outside. */
export function folderMeant(tree: Tree, path: string, searchPath: string): string | undefined {
  const rest = /^\$(?:ORIGIN|\{ORIGIN\})(\/.*|$)/s.exec(searchPath)?.[1];
  return rest === undefined ? undefined : follow(tree, folderOf(path) + rest)?.path;
}

export function searchFolder(tree: Tree, planned: { path: string; after: ElfImage }, folder: string): void {
  const { path, after } = planned;
  if (after.searchPaths.some((each) => folderMeant(tree, path, each) === folder)) return;
  planned.after = { ...after, searchPaths: [...after.searchPaths, fromOrigin(path, folder)] };
}
