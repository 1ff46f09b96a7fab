import { basename, dirname, isAbsolute, join, resolve } from 'node:path';
import { bundleEnding, enclosingApp } from '../../signing/app-folder.js';
import { UsageError } from '../../support/errors.js';
import { futureRealPath, isFolder } from '../../support/files/paths.js';
import { existsSync, realpathSync } from '../../support/files/read.js';
import { treePath } from '../../support/files/tree.js';
import type { FixupOptions } from '../options.js';

/** Where a runtime's modules go in a plain folder, beside its libraries' folder. */
export const MODULE_FOLDER = 'plugins';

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

export function findLayout(
  path: string,
  { out, libDir, staging }: Pick<FixupOptions, 'out' | 'libDir' | 'staging'> = {},
): Layout {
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
    return {
      source: real,
      root,
      lone: staging?.place ?? `bin/${basename(path)}`,
      libDir: libDirIn(root, libDir ?? 'lib'),
    };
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

export function isInPlace({ source, root, lone, selection }: Layout): boolean {
  return selection !== undefined || join(root, lone ?? '') === source;
}
