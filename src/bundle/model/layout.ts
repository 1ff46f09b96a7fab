import { constants } from 'node:fs';
import { basename, dirname, isAbsolute, join, resolve } from 'node:path';
import { bundleEnding, enclosingApp } from '../../signing/app-folder.js';
import { UsageError } from '../../support/errors.js';
import { futureRealPath, isFolder } from '../../support/files/paths.js';
import { accessSync, existsSync, lstatSync, realpathSync } from '../../support/files/read.js';
import {
  addEntry,
  below,
  folderOf,
  isWithin,
  readEntry,
  readTree,
  relativePath,
  type Tree,
  treePath,
} from '../../support/files/tree.js';
import type { FixupOptions } from '../options.js';

/** Where a runtime's modules go in a plain folder, beside its libraries' folder. */
export const MODULE_FOLDER = 'plugins';

const FRAMEWORK_LINK = /\.framework\/(Versions\/Current|[^/]+)$/;

/** What counts as the bundle, and where the result goes. */
export interface Layout {
  /** The folder or lone binary that is read. */
  source: string;
  /** The folder that the result's tree paths start from. Nothing outside it is written. */
  root: string;
  /** The tree path of a lone binary. The rest of its folder is not the bundle's. */
  lone?: string;
  /** From `--lib-dir`, or a lone binary's `lib`, as a tree path. */
  libDir?: string;
  selection?: Selection;
}

/** The part of the root that another tool would work on. All paths are the tree's. */
export interface Selection {
  /** The files and folders that make up the tree. */
  parts: string[];
  /** The binaries to start from. The others join in once they are needed. */
  roots: string[];
  /** A folder whose present content is not part of the result. */
  emptied?: string;
}

export function findLayout(path: string, { out, libDir }: Pick<FixupOptions, 'out' | 'libDir'> = {}): Layout {
  const real = realpathSync(path);
  const folder = isFolder(real) ? real : enclosingApp(real);
  if (out !== undefined && existsSync(out) && !isFolder(out)) {
    throw new UsageError(`--out ${out} is a file. Give a folder, which need not exist yet.`);
  }
  if (folder !== undefined) {
    const root = out === undefined ? folder : copyRoot(folder, futureRealPath(out));
    return { source: folder, root, libDir: libDir === undefined ? undefined : libDirIn(root, libDir) };
  }
  if (out !== undefined) {
    const root = futureRealPath(out);
    return { source: real, root, lone: `bin/${basename(path)}`, libDir: libDirIn(root, libDir ?? 'lib') };
  }
  // `--lib-dir ../lib` widens the bundle to the folder that holds both.
  const libraries = resolve(dirname(real), libDir ?? 'lib');
  let root = dirname(real);
  while (treePath(root, libraries) === undefined && dirname(root) !== root) root = dirname(root);
  return { source: real, root, lone: treePath(root, real), libDir: libDirIn(root, libraries) };
}

/** For reading only: a program in `bin/` may also use the `lib/` beside that folder. */
export function findLayoutToRead(path: string): Layout {
  const layout = findLayout(path);
  if (layout.lone === undefined || basename(layout.root) !== 'bin') return layout;
  return { ...layout, root: dirname(layout.root), lone: `bin/${layout.lone}`, libDir: 'bin/lib' };
}

/** The name by which the root is an app or a framework, unless it is only a lone binary's folder. */
export function bundleName({ root, lone }: Layout): string | undefined {
  return lone === undefined ? basename(root) : undefined;
}

function copyRoot(source: string, out: string): string {
  // A bundle is only one under a name that says so.
  const ending = bundleEnding(source);
  const root = ending === undefined || out.endsWith(ending) ? out : futureRealPath(join(out, basename(source)));
  if (root !== source && (treePath(source, root) !== undefined || treePath(root, source) !== undefined)) {
    throw new UsageError(`--out ${root} and ${source} lie one inside the other. Choose a folder beside it.`);
  }
  return root;
}

function libDirIn(root: string, libDir: string): string {
  const path = treePath(
    root,
    isAbsolute(libDir) ? join(futureRealPath(dirname(libDir)), basename(libDir)) : join(root, libDir),
  );
  if (path === undefined)
    throw new UsageError(`--lib-dir ${libDir} is outside ${root}. Give a folder inside the bundle.`);
  return path;
}

/** What is at the root now, and the same with the source laid over it. */
export function readTrees(layout: Layout): { before: Tree; tree: Tree } {
  const { source, root, lone, selection } = layout;
  if (selection) return readSelection(root, selection);
  const before: Tree = existsSync(root)
    ? readTree(root, lone === undefined ? undefined : neighbourhood(layout, lone))
    : new Map();
  const tree = new Map(before);
  if (lone !== undefined && join(root, lone) !== source) addEntry(tree, lone, readEntry(source));
  for (const [path, entry] of lone === undefined && source !== root ? readTree(source) : []) {
    // An earlier run has made a link of what is a copy in the source's framework.
    if (tree.get(path)?.type === 'link' && FRAMEWORK_LINK.test(`${basename(root)}/${path}`)) tree.delete(path);
    addEntry(tree, path, entry);
  }
  return { before, tree };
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
