import { basename, posix } from 'node:path';
import { detectPlatform, findLayoutToRead, readableImages, readTrees } from '../bundle/binaries.js';
import { XbinError } from '../support/errors.js';
import { finderIn } from '../support/files/finder.js';
import { isFolder, realPath } from '../support/files/paths.js';
import { below, isWithin, treePath } from '../support/files/tree.js';
import { type Item, listItems } from './items.js';

export interface PackedSymbols {
  /** Below a folder of the name that was asked for. */
  items: Item[];
  ending: '.zip' | '.tar.gz';
  warnings: string[];
}

/** Of a folder that `fixup --debug-symbols` has filled, only what describes this very bundle. */
export function symbolsFor(bundle: string, given: string, name: string): PackedSymbols {
  const remedy = 'Give the fixup, or xbin_bundle(), the same folder for its debug symbols, and build with -g.';
  const folder = realPath(given);
  if (folder === undefined || !isFolder(folder))
    throw new XbinError(`${given}: no such folder of debug symbols. ${remedy}`);
  const layout = findLayoutToRead(bundle);
  const { tree } = readTrees(layout);
  const platform = detectPlatform(layout, tree);
  const { debugFormat: format } = platform;
  const find = finderIn([folder]);
  const [wanted, warnings]: [string[], string[]] = [[], []];
  for (const [path, entry] of tree) {
    const isPacked = entry.type === 'file' && (layout.lone ?? path) === path;
    const images = isPacked ? readableImages(platform, entry.source) : [];
    const [image] = images;
    if (!image) continue;
    const file = find(format.fileName(posix.basename(path), image)).find((each) => format.describes(each, images));
    if (file !== undefined) wanted.push(treePath(folder, file) ?? '', ...[format.alias?.(image) ?? []].flat());
    else if (image.kind === 'executable') warnings.push(`${path}: ${given} has no debug symbols of this build.`);
  }
  if (wanted.length === 0) throw new XbinError(`${given}: it has no debug symbols of this build. ${remedy}`);
  const items = listItems(folder).flatMap((item) => {
    const path = item.path.slice(basename(folder).length + 1);
    const belongs = wanted.some((place) => isWithin(path, place) || isWithin(place, path));
    return belongs ? { ...item, path: below(name, path) } : [];
  });
  return { items, ending: platform.name === 'ELF' ? '.tar.gz' : '.zip', warnings };
}
