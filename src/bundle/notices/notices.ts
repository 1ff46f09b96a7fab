import { basename, posix } from 'node:path';
import type { Image } from '../../loader/graph.js';
import { isFolder, realPath } from '../../support/files/paths.js';
import { below, folderOf, isWithin, physical, type Tree } from '../../support/files/tree.js';
import { addTo } from '../../support/lists.js';
import { listSome } from '../../support/text/words.js';
import type { ImageCache } from '../model/image-cache.js';
import { bundleName, type Layout } from '../model/layout.js';
import type { Findings, Placement } from '../model/platform.js';
import { readParts } from '../model/trees.js';
import type { FixupOptions } from '../options.js';
import { type Copy, findCopies } from './copied.js';
import {
  isUnlicensed,
  NOTICES_FILE,
  type Notice,
  readNotices,
  sharedLicence,
  unlicensed,
  writeNotices,
} from './document.js';
import { dpkg } from './dpkg.js';
import { readText } from './licence-files.js';
import type { Catalogue, Origin } from './origin.js';
import { homebrew, plainPrefix, vcpkg } from './prefixes.js';
import { rpm } from './rpm.js';

const MOST_NAMED = 10;

/** The path and the text of the file that holds the licences of all that was copied in. */
export function planNotices(
  placement: Placement<Image> & { cache: ImageCache<Image> },
  before: Tree,
  options: FixupOptions,
  { warnings }: Findings,
): [string, string] {
  const { layout, tree } = placement;
  const path = noticesPath(layout, tree);
  // Of a lone binary's folder only a part is listed.
  for (const [each, entry] of isFolder(layout.root) ? readParts(layout.root, [path]) : []) {
    if (!before.has(each)) before.set(each, entry);
    if (!tree.has(each)) tree.set(each, entry);
  }
  const { binaries, data, untraced } = findCopies(placement, options);
  const roots = [...new Set([realPath(options.sysroot ?? '/') ?? '/', '/'])];
  const sources = (copies: readonly Copy[]): string[] => copies.map(({ source }) => source);
  const origins = lookUp([homebrew, vcpkg, dpkg, rpm], sources([...binaries, ...data]), roots);
  const unowned = sources(binaries).filter((source) => !origins.has(source));
  for (const [source, origin] of plainPrefix(unowned, '/')) origins.set(source, origin);

  const filesOf = new Map<Origin | undefined, string[]>();
  const isKnown = ({ source }: Copy): boolean => origins.has(source);
  for (const copy of [...binaries.filter((each) => !each.isOwn || isKnown(each)), ...data.filter(isKnown)]) {
    const origin = origins.get(copy.source);
    addTo(filesOf, origin, copy.path);
  }
  const found = [...filesOf].flatMap(([origin, files]) => noticesOf(origin, outermost(files)));
  const renewed = new Set([...filesOf.values()].flat());
  const earlier = earlierNotices(tree).map((notice) => ({
    ...notice,
    files: notice.files.filter((file) => tree.has(file) && !renewed.has(file)),
  }));
  const notices = [...earlier, ...found];

  const lacking = notices.filter(isUnlicensed).flatMap(({ files }) => files);
  if (lacking.length > 0)
    warnings.push(`No licence was found for ${named(lacking)}. Ship those that are not your own; ${path} lists them.`);
  const covered = new Set(notices.flatMap(({ files }) => files));
  // A build system has installed the project's own libraries there.
  const unknown = options.builtIn ? [] : untraced.filter((file) => !covered.has(file));
  if (unknown.length > 0)
    warnings.push(`${path} leaves out ${named(unknown)}: the bundle had them already, and nothing shows from where.`);
  return [path, writeNotices(notices)];
}

/** Programs that share a prefix are bundled one by one, and each has its own. */
function noticesPath(layout: Layout, tree: Tree): string {
  const { lone } = layout;
  if (lone !== undefined) {
    const name = posix.basename(lone).replace(/\.exe$/i, '');
    return folderOf(lone) === 'bin'
      ? `share/doc/${name}/${NOTICES_FILE}`
      : below(folderOf(lone), `${name}-${NOTICES_FILE}`);
  }
  const isVersioned = bundleName(layout)?.endsWith('.framework') && tree.has('Versions/Current');
  const folder = tree.has('Contents/MacOS') ? 'Contents/Resources' : isVersioned ? 'Versions/Current/Resources' : '';
  return below(physical(tree, folder), NOTICES_FILE);
}

function lookUp(
  catalogues: readonly Catalogue[],
  files: readonly string[],
  roots: readonly string[],
): Map<string, Origin> {
  const origins = new Map<string, Origin>();
  for (const root of roots) {
    for (const catalogue of catalogues) {
      const left = files.filter((file) => !origins.has(file));
      if (left.length > 0) for (const [file, origin] of catalogue(left, root)) origins.set(file, origin);
    }
  }
  return origins;
}

function noticesOf(origin: Origin | undefined, files: string[]): Notice[] {
  if (!origin) return [unlicensed(files)];
  const { name, version, source, texts, shared = [] } = origin;
  const title = `${version === undefined ? name : `${name} ${version}`} (from ${source})`;
  const text = [...new Set(texts.map((file) => readText(file).trimEnd()))].join('\n\n').replace(/^\n+/, '');
  if (text.trim() === '')
    return [unlicensed(files), { title, files, text: 'This package has no licence file installed.' }];
  const referred = shared.map((file) => sharedLicence(basename(file), files, readText(file).trimEnd()));
  return [{ title, files, text }, ...referred];
}

function earlierNotices(tree: Tree): Notice[] {
  const inTree = [...tree].flatMap(([each, entry]) =>
    entry.type === 'file' && each.endsWith(NOTICES_FILE) ? entry.source : [],
  );
  return inTree.flatMap((file) => readNotices(readText(file)));
}

/** A folder stands for those below it. */
function outermost(paths: readonly string[]): string[] {
  const all = [...new Set(paths)];
  return all.filter((path) => !all.some((other) => other !== path && isWithin(path, other)));
}

function named(paths: readonly string[]): string {
  return listSome([...new Set(paths)].sort(), MOST_NAMED);
}
