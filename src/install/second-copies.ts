import { basename, dirname, extname, join } from 'node:path';
import { imagesOf } from '../bundle/binaries.js';
import type { Image } from '../loader/graph.js';
import { isFolder, realPath } from '../support/files/paths.js';
import { readTree, treePath } from '../support/files/tree.js';
import { bundleFolder } from './bundle-folder.js';
import { belowDestdir, installedPath } from './destdir.js';
import type { Bundle } from './model.js';

/** A bundle for each further copy of a bundled binary that the project's own rules install. It gets the same options. */
export function secondCopies(stage: string, bundles: readonly Bundle[]): Bundle[] {
  const [first] = bundles;
  if (!first) return [];
  const covered = bundles.map(({ path }) => realPath(belowDestdir(stage, path)) ?? belowDestdir(stage, path));
  const others = [...readTree(realPath(stage) ?? stage)].flatMap(([path, entry]) =>
    entry.type === 'file' && covered.every((each) => treePath(each, entry.source) === undefined)
      ? imagesOf(entry.source).map((image) => ({ path: installedPath(first.path, path), image }))
      : [],
  );
  const copies = new Map<string, Bundle>();
  for (const bundle of others.length > 0 ? bundles : []) {
    const installed = bundle.programs.flatMap((path) => mainFiles(belowDestdir(stage, path)));
    const originals = [...installed, ...(bundle.built ?? [])].flatMap(imagesOf);
    for (const { path } of others.filter(({ image }) => originals.some((original) => isCopy(image, original)))) {
      const copy = bundleAround(stage, path, bundle);
      if (!copies.has(copy.path)) copies.set(copy.path, copy);
    }
  }
  return [...copies.values()];
}

function bundleAround(stage: string, program: string, { path, app, options }: Bundle): Bundle {
  const folder = bundleFolder(stage, program);
  const isTwin = folder !== undefined && extname(folder) === extname(path);
  const shared = bundleFolder(stage, path) === undefined ? options.libDir : undefined;
  const beside = basename(dirname(program)) === 'bin' ? join(program, '../../lib') : undefined;
  const libDir = folder === undefined ? (shared ?? beside) : undefined;
  return {
    path: folder ?? program,
    programs: [program],
    app: isTwin ? app : undefined,
    options: { ...options, libDir },
  };
}

/** An app that is named as a whole stands for the programs in it. */
function mainFiles(path: string): string[] {
  if (!isFolder(path)) return [path];
  const programs = join(path, 'Contents/MacOS');
  return isFolder(programs) ? [...readTree(programs).keys()].map((name) => join(programs, name)) : [];
}

/** A fingerprint may take reading the whole file, so it comes last. */
function isCopy(image: Image, of: Image): boolean {
  return image.kind === of.kind && image.needs.length === of.needs.length && image.fingerprint() === of.fingerprint();
}
