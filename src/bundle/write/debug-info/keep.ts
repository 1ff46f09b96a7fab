import { cpSync, mkdirSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { Image } from '../../../loader/graph.js';
import type { Transaction } from '../../../support/changes/transaction.js';
import { UsageError } from '../../../support/errors.js';
import { finderIn } from '../../../support/files/finder.js';
import { futureRealPath, isFolder, realPath } from '../../../support/files/paths.js';
import { existsSync, readlinkSync } from '../../../support/files/read.js';
import { below, folderOf, readTree, relativePath, treePath } from '../../../support/files/tree.js';
import { withContent } from '../../../support/files/walk.js';
import { groupByPath } from '../../../support/lists.js';
import { readNote, writeNote } from '../../../support/records/notes.js';
import { noteOutput, unobserved } from '../../../support/records/observations.js';
import type { Layout } from '../../model/layout.js';
import { readableImages } from '../../model/platform.js';
import type { FixupOptions } from '../../options.js';
import type { Plan } from '../../plan/plan.js';
import { debugPlaces } from './places.js';

const HOLDERS = 'symbols';

export interface KeptDebugInfo {
  /** By a binary's path in the bundle: what makes a copy of it name its debug information. */
  linkers: Map<string, (copy: string) => void>;
  /** Writes to the user's folder. It has to be done before a stripped binary replaces the only other source. */
  save(): void;
}

/** Collects the debug information of every binary, among the transaction's temporary files. */
export function keepDebugInfo(planned: Plan, transaction: Transaction, options: FixupOptions): KeptDebugInfo {
  const { platform, layout, relinked, warnings } = planned;
  const linkers: KeptDebugInfo['linkers'] = new Map();
  if (options.debugSymbols === undefined) return { linkers, save: () => {} };
  const folder = checkedFolder(options.debugSymbols, layout);
  const format = platform.debugFormat;
  const built = finderIn(options.builtIn ?? []);
  const originals = (image: Image): Image[] =>
    built(basename(image.path))
      .flatMap((path) => readableImages(platform, path))
      .filter((other) => other.fingerprint() === image.fingerprint());

  const isSameBuild = (file: string, images: readonly [Image, ...Image[]]): boolean => {
    const alias = format.alias?.(images[0]);
    return format.describes(file, images) || (alias !== undefined && realPath(join(folder, alias)) === file);
  };

  const kept = new Map<string, { source: string; alias?: string }>();
  const binaries = [...groupByPath(relinked)].map(([path, all]) => [path, all.map(({ before }) => before)] as const);
  // Other bundles may keep their symbols in this folder too, and only a note tells whose a file is.
  const holders = readNote<Record<string, string>>(HOLDERS, folder) ?? {};
  const owner = layout.lone ?? basename(layout.root);
  const holderOf = (path: string): string => `${basename(owner)} ${path}`;
  const places = debugPlaces(format, binaries).map((each) => {
    const file = join(folder, each.place);
    const isTaken = (holders[each.place] ?? holderOf(each.path)) !== holderOf(each.path) && existsSync(file);
    if (!isTaken) holders[each.place] = holderOf(each.path);
    return isTaken && !isSameBuild(file, each.images) ? { ...each, place: below(basename(owner), each.place) } : each;
  });
  const hasProgram = places.some(({ images }) => images[0].kind === 'executable');
  const withoutLines: string[] = [];
  for (const { path, images, place } of places) {
    const [image] = images;
    const out = join(transaction.temporaryPath(), basename(place));
    mkdirSync(dirname(out));
    const warn = (message: string): void => void warnings.push(`${path}: ${message}`);
    const warnedBefore = warnings.length;
    const found = format.extract({ images, out, earlier: join(folder, place), options, built, originals, warn });
    // A distribution's libraries come without any, and the user cannot change that.
    const isOwn = treePath(layout.source, image.path) !== undefined && (!hasProgram || image.kind === 'executable');
    if (!found?.hasLines && isOwn && warnings.length === warnedBefore) withoutLines.push(path);
    if (!found) continue;
    const source = basename(found.path) === basename(out) ? found.path : out;
    if (source !== found.path) cpSync(found.path, source, { recursive: true, dereference: true });
    kept.set(place, { source, alias: format.alias?.(image) });
    const link = format.linker?.(image, source, options);
    if (link) linkers.set(path, link);
  }
  if (withoutLines.length > 0) {
    warnings.push(
      `No source lines were found for ${withoutLines.join(', ')}. Build with debug information (-g, /Zi or ` +
        'RelWithDebInfo), and leave stripping to xbin.',
    );
  }
  const saveAll = (): void => {
    save(folder, kept);
    writeNote(HOLDERS, folder, holders);
  };
  return { linkers, save: saveAll };
}

function checkedFolder(given: string, { root, source, lone }: Layout): string {
  const folder = futureRealPath(given);
  if (given === '' || (existsSync(folder) && !isFolder(folder)))
    throw new UsageError(`--debug-symbols "${given}" is not a folder. Give one, which need not exist yet.`);
  const isShipped = lone === undefined || join(root, lone) !== source;
  if (isShipped && treePath(root, folder) !== undefined)
    throw new UsageError(
      `--debug-symbols ${given} lies inside ${root}, and would be shipped. Give a folder beside it.`,
    );
  return folder;
}

function save(folder: string, kept: ReadonlyMap<string, { source: string; alias?: string }>): void {
  mkdirSync(folder, { recursive: true });
  for (const [place, { source }] of kept) {
    const target = join(folder, place);
    if (source === target) continue;
    const partial = `${target}.xbin-new`;
    rmSync(partial, { recursive: true, force: true });
    cpSync(source, partial, { recursive: true, dereference: true });
    if (isFolder(target)) rmSync(target, { recursive: true });
    renameSync(partial, target);
  }
  for (const place of kept.keys()) unobserved(() => withContent(join(folder, place))).forEach(noteOutput);
  const aliases = [...kept].flatMap(([place, { alias }]) => (alias === undefined ? [] : [[alias, place] as const]));
  // Few users of Windows may make links.
  if (process.platform !== 'win32') unobserved(() => linkAliases(folder, new Map(aliases)));
  for (const [alias] of aliases) noteOutput(join(folder, alias));
}

function linkAliases(folder: string, aliases: ReadonlyMap<string, string>): void {
  const targets = new Set([...aliases.values()].map((place) => join(folder, place)));
  const tops = new Set([...aliases.keys()].map((alias) => alias.split('/')[0]));
  // The alias of an earlier build would lead to this one's file.
  for (const [path, { type }] of readTree(folder, (each) => tops.has(each.split('/')[0]))) {
    const link = join(folder, path);
    if (aliases.has(path) || (type === 'link' && targets.has(join(dirname(link), readlinkSync(link))))) rmSync(link);
  }
  for (const [alias, place] of aliases) {
    mkdirSync(dirname(join(folder, alias)), { recursive: true });
    symlinkSync(relativePath(folderOf(alias), place), join(folder, alias));
  }
}
