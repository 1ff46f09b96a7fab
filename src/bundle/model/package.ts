import { join, posix } from 'node:path';
import type { Image } from '../../loader/graph.js';
import { XbinError } from '../../support/errors.js';
import { realPath } from '../../support/files/paths.js';
import type { Tree } from '../../support/files/tree.js';
import { below, follow, linkTo, readEntry, readTree, treePath } from '../../support/files/tree.js';

/** What has to be copied to bring in one library: a file, or a folder such as a framework. */
export interface Package {
  /** Its name in the library folder. */
  name: string;
  /** What it consists of, below that name. `''` is the package itself. */
  entries: Tree;
  /** Which of the entries is the library. */
  binary: string;
  /** Where it goes, if not to the library folder. */
  folder?: string;
  /** Whether it takes the place of an unused library of its name, even of a newer one. */
  overwrites?: boolean;
}

/** A file, or a folder with its content, as the entries of a package. */
export function entriesOf(real: string): Tree {
  const entry = readEntry(real);
  return new Map([['', entry], ...(entry.type === 'folder' ? readClosedTree(real) : [])]);
}

/** A library under the name that it is asked for, so that this name can stay. */
export function packageFile(library: Image, { name }: { name: string }): Package {
  return { name: posix.basename(name), binary: '', entries: entriesOf(library.path) };
}

/** A folder's content, in which each link that leaves it is replaced by what it leads to. Nothing is taken twice. */
function readClosedTree(folder: string): Tree {
  const tree = readTree(folder);
  const taken = new Map([[folder, '']]);
  const own = new Map(tree);
  const sources = new Map([...tree.keys()].map((path) => [path, join(folder, path)]));
  for (const [path, source] of sources) {
    const entry = tree.get(path);
    if (entry?.type !== 'link' || (own.has(path) && follow(own, path))) continue;
    const real = realPath(source);
    if (real === undefined || treePath(real, folder)) {
      const cause = real === undefined ? 'leads nowhere' : 'leads to a folder that holds the plugins themselves';
      throw new XbinError(`${source}: this link to ${entry.target} ${cause}. Remove it, or correct it.`);
    }
    const [known] = [...taken].flatMap(([from, to]) => {
      const rest = treePath(from, real);
      return rest === undefined ? [] : below(to, rest);
    });
    tree.set(path, known === undefined ? readEntry(real) : linkTo(known, path));
    if (known !== undefined) continue;
    taken.set(real, path);
    for (const [name, inner] of tree.get(path)?.type === 'folder' ? readTree(real) : []) {
      tree.set(below(path, name), inner);
      sources.set(below(path, name), join(real, name));
    }
  }
  return tree;
}
