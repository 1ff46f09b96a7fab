import { basename, dirname, join, posix } from 'node:path';
import type { Image } from '../../loader/graph.js';
import { namesIn } from '../../support/files/if-readable.js';
import { realPath } from '../../support/files/paths.js';
import { folderOf, isWithin, treePath } from '../../support/files/tree.js';
import type { ImageCache } from '../model/image-cache.js';
import type { Placed, Placement } from '../model/platform.js';
import type { FixupOptions } from '../options.js';

/** The library that sets a program's variables is xbin's. */
const OWN_LIBRARY = /^(lib)?xbin-env\./;

/** Where FetchContent, ExternalProject and Meson build other projects, and the usual homes of vendored ones. */
const OTHERS_SOURCES = /(^|\/)(_?deps|[^/]+-prefix|subprojects|extern(al)?s?|(third|3rd)[-_]?party|vendor)\//i;

/** A file of the bundle, and the real path of the one that it is a copy of. */
export interface Copy {
  path: string;
  source: string;
  /** The project has built it from its own sources. */
  isOwn?: boolean;
}

export interface Traced {
  binaries: Copy[];
  /** One for each folder that other files come from. */
  data: Copy[];
  /** Libraries that were in the bundle already, and of which this machine has no original. */
  untraced: string[];
}

/** What came from outside the bundle, now or in an earlier run. */
export function findCopies(placement: Placement<Image> & { cache: ImageCache<Image> }, options: FixupOptions): Traced {
  const { layout, tree, placed } = placement;
  const isInPlace = (path: string, source: string): boolean =>
    path === layout.lone || [layout.root, layout.source].some((folder) => treePath(folder, source) === path);
  const isOwn = (file: string): boolean =>
    (options.builtIn ?? []).some((folder) => {
      const path = treePath(realPath(folder) ?? folder, file);
      return path !== undefined && !OTHERS_SOURCES.test(path);
    });
  const originalOf = originalFinder(placement, options);
  const copies: Traced = { binaries: [], data: [], untraced: [] };
  for (const each of placed.filter(({ path }) => !OWN_LIBRARY.test(posix.basename(path)))) {
    const { path, image, libraryFolder } = each;
    const source = isInPlace(path, image.path) ? originalOf(each) : realPath(image.path);
    if (source !== undefined) copies.binaries.push({ path, source, isOwn: isOwn(source) });
    else if (image.kind === 'library' && path !== layout.lone && isWithin(path, libraryFolder))
      copies.untraced.push(path);
  }
  const binaries = new Set(placed.map(({ path }) => path));
  const folders = new Set<string>();
  for (const [path, entry] of tree) {
    if (entry.type !== 'file' || binaries.has(path) || folders.has(dirname(entry.source))) continue;
    if (isInPlace(path, entry.source)) continue;
    folders.add(dirname(entry.source));
    copies.data.push({ path: folderOf(path) || path, source: realPath(entry.source) ?? entry.source });
  }
  return copies;
}

/** A file outside the bundle that is the very same build. */
function originalFinder(
  { layout, processes, cache }: Placement<Image> & { cache: ImageCache<Image> },
  { search = [], sysroot = '/' }: FixupOptions,
): (placed: Placed<Image>) => string | undefined {
  const usual = ['usr/lib', 'usr/lib64', 'usr/local/lib', 'lib'].map((folder) => join(sysroot, folder));
  const multiarch = usual.flatMap((folder) =>
    namesIn(folder).flatMap((name) => (name.includes('-linux-') ? join(folder, name) : [])),
  );
  const loaded = processes.flatMap(({ edges }) => edges.flatMap(({ to }) => (to ? dirname(to.path) : [])));
  const folders = [...new Set([...loaded, ...search, ...multiarch, ...usual])];
  return ({ path, image }) => {
    if (image.kind === 'executable') return undefined;
    const names = new Set([posix.basename(path), basename(image.id ?? path)]);
    const files = folders.flatMap((folder) => [...names].flatMap((name) => realPath(join(folder, name)) ?? []));
    return files.find((file) => {
      const isOutside = file !== realPath(image.path) && treePath(layout.source, file) === undefined;
      const images = isOutside ? cache.open(file) : [];
      return typeof images !== 'string' && images.some((other) => other.fingerprint() === image.fingerprint());
    });
  };
}
