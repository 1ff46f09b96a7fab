import { below, folderOf, isWithin, physical, type Tree, wayFrom } from '../../../support/tree.js';
import { bundleName, type Layout } from '../../model/layout.js';

/** The part of the tree that a file moves with: the outermost app around it, or else the whole tree. */
export function movesWith(layout: Layout, path: string): string {
  return bundleName(layout)?.endsWith('.app') ? '' : (/^(.*?\.app)\//s.exec(path)?.[1] ?? '');
}

/** The folder that holds `Frameworks` and `PlugIns`, if the tree at `path` is a bundle and no plain prefix. */
export function bundleBase(layout: Layout, tree: Tree, path: string): string | undefined {
  const name = path === '' ? bundleName(layout) : path;
  if (name === undefined) return undefined;
  if (name.endsWith('.framework')) return tree.has('Versions/Current') ? 'Versions/Current' : '';
  if (tree.has(below(path, 'Contents/MacOS'))) return below(path, 'Contents');
  return name.endsWith('.app') ? path : undefined;
}

export function libraryFolder(layout: Layout, tree: Tree, path: string): string {
  const app = movesWith(layout, path);
  const base = bundleBase(layout, tree, app);
  const own = app === '' ? layout.libDir : undefined;
  return physical(tree, own ?? (base === undefined ? 'lib' : below(base, 'Frameworks')));
}

export function pluginFolder(layout: Layout, tree: Tree): string {
  const base = bundleBase(layout, tree, '');
  return base === undefined ? libraryFolder(layout, tree, '') : physical(tree, below(base, 'PlugIns'));
}

/** An app in a prefix is dragged away on its own, so it may use nothing beside it. */
export function canLink(folder: string, target: string): boolean {
  return isWithin(target, /^(.*?\.app)\//s.exec(folder)?.[1] ?? '');
}

/** `@loader_path` with the way from a file's folder to `target`. */
export function fromLoader(path: string, target: string): string {
  return below('@loader_path', wayFrom(folderOf(path), target));
}
