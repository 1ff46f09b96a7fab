import { withSlashes } from '../../support/files/paths.js';
import { readdirSync } from '../../support/files/read.js';
import { below, linkTo, readEntry, STAGING_FOLDER, type Tree, treePath } from '../../support/files/tree.js';
import { resolveIn } from '../model/installation.js';

export interface Listing {
  sysroot?: string;
  /** Picks the paths to take and to descend into. */
  takes?(path: string): boolean;
  /** Whether a link that stays inside remains a link. */
  keepsLinks: boolean;
}

/** A file, or a folder with its content, that stands on its own: a link that leaves it becomes a copy, or is dropped. */
export function listSource(root: string, { sysroot, takes = () => true, keepsLinks }: Listing): Tree {
  const tree: Tree = new Map();
  const visit = (path: string, real: string, above: readonly string[]): void => {
    const entry = readEntry(real);
    if (entry.type === 'link') {
      const target = resolveIn(sysroot, real);
      const inside = target && treePath(root, target);
      if (keepsLinks && inside !== undefined && (inside === '' || takes(inside))) tree.set(path, linkTo(inside, path));
      // A link to a folder around it would never end.
      else if (target !== undefined && above.every((folder) => treePath(target, folder) === undefined))
        visit(path, target, above);
      return;
    }
    tree.set(path, { ...entry, mode: (entry.mode & 0o777) | 0o200 });
    for (const name of entry.type === 'folder' ? readdirSync(real).sort() : []) {
      if (name !== STAGING_FOLDER && takes(below(path, name)))
        visit(below(path, name), `${real}/${name}`, [...above, real]);
    }
  };
  visit('', withSlashes(root), []);
  return tree;
}
