import type { CodeBundle } from '../../../signing/code-bundle.js';
import { below, folderOf, isWithin, physical, relativePath, type Tree } from '../../../support/files/tree.js';
import { bundleName, type Layout } from '../../model/layout.js';
import type { Site } from '../../model/site.js';
import { plainSite } from '../../model/site.js';

/** The first bundle on a path: an app, a framework, or any other folder with an ending that has `Contents`. */
const OUTERMOST_BUNDLE = /^.*?(?:\.app(?=\/)|\.framework(?=\/)|[^/]\.[^./]+(?=\/Contents\/))/s;
/** A framework in a folder is one of its libraries, and these others are modules of the folder's own programs. */
const SHARES_LIBRARIES = /(\.framework|(?<!\.ofx)\.bundle|(^|\/)(lib|plugins)\/.*\.plugin)$/s;

/** The app or plug-in bundle in a folder that a path lies in, which users install on its own. `''` if there is none. */
export function looseBundleAround(path: string): string {
  // Such a path is in a tree that is a bundle itself.
  if (/^(Contents|Versions)\//.test(path)) return '';
  const bundle = OUTERMOST_BUNDLE.exec(path)?.[0] ?? '';
  return SHARES_LIBRARIES.test(bundle) ? '' : bundle;
}

/** The part of the tree that a file moves with: the outermost app or plug-in bundle around it, or else the whole tree. */
export function movesWith(layout: Layout, path: string): string {
  return bundleName(layout)?.endsWith('.app') ? '' : looseBundleAround(path);
}

/** Beside a lone binary, only the bundles that hold some of its code are xbin's business. */
export function inCharge(
  { lone }: Layout,
  bundles: readonly CodeBundle[],
  code: ReadonlyMap<string, unknown>,
): readonly CodeBundle[] {
  if (lone === undefined) return bundles;
  return bundles.filter(({ base }) => [...code.keys()].some((path) => isWithin(path, base)));
}

/** The folder that holds `Frameworks` and `PlugIns`, if the tree at `path` is a bundle and no plain prefix. */
function bundleBase(layout: Layout, tree: Tree, path: string): string | undefined {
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

/** An app or a plug-in bundle in a prefix is dragged away on its own, so it may use nothing beside it. */
export function canLink(folder: string, target: string): boolean {
  const [home, targetHome] = [looseBundleAround(`${folder}/`), looseBundleAround(target)];
  // A tool beside an app may be meant to use the app's libraries. Nothing can count on a plug-in's.
  return home === targetHome || (home === '' && targetHome.endsWith('.app'));
}

/** `@loader_path` with the way from a file's folder to `target`. */
export function fromLoader(path: string, target: string): string {
  return below('@loader_path', relativePath(folderOf(path), target));
}

export function siteOf(layout: Layout, tree: Tree, path: string, libraries: string): Site {
  const plain = plainSite(libraries);
  const root = movesWith(layout, path);
  const contents = bundleBase(layout, tree, root);
  if (contents === undefined) return plain;
  // An app for iOS is flat, and must have no folder named Resources.
  if (contents === root) return { ...plain, root, prefix: root, helpers: root, data: root, contents };
  const prefix = below(contents, 'Resources');
  return { ...plain, root, prefix, helpers: below(contents, 'MacOS'), data: prefix, contents };
}
