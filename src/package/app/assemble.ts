import { basename, parse, resolve } from 'node:path';
import { readCode } from '../../formats/macho/read.js';
import { isAppleSystemPath } from '../../loader/apple/system.js';
import { repairLayout } from '../../signing/layout/all.js';
import type { Transaction } from '../../support/changes/transaction.js';
import { UsageError, XbinError } from '../../support/errors.js';
import { futureRealPath, isFolder } from '../../support/files/paths.js';
import { realpathSync } from '../../support/files/read.js';
import {
  addEntry,
  below,
  fileAt,
  folderOf,
  readEntry,
  readTree,
  relativizeLinks,
  type Tree,
} from '../../support/files/tree.js';
import { buildPlist, readPlist } from '../../support/text/plist.js';
import { count } from '../../support/text/words.js';
import { changeFolder, reseal } from '../../universal/output.js';
import { hfsName } from '../hfs-name.js';
import { readIcon } from '../icon.js';
import type { AppOptions } from '../options.js';
import { type AppProgram, buildInfo } from './info.js';
import { addFrameworkLinks, canBeMain, foldersOf, packageTypeOf, readProgram } from './kinds.js';

export interface AppResult {
  path: string;
  /** What the program links besides the system's libraries. A fixup brings them in. */
  libraries: string[];
  warnings: string[];
}

/** Makes a sealed app around a program. An app that is at `out` already is replaced, whole or not at all. */
export async function app(executable: string, out: string, options: AppOptions = {}): Promise<AppResult> {
  if (!/.\.app$/s.test(basename(resolve(out))))
    throw new UsageError(`${out}: an app's name ends in .app. Give a path such as Viewer.app.`);
  return assembleBundle(executable, out, options);
}

/** The same for a bundle of any kind, which the ending of `out` tells: `.app`, `.framework`, `.vst3` and so on. */
export async function assembleBundle(executable: string, out: string, options: AppOptions = {}): Promise<AppResult> {
  const program = readProgram(executable, out);
  const { resource = [], icon = [], infoPlist = [] } = options;
  const inputs = [executable, resource, icon, infoPlist].flat().map((path) => realpathSync(path));
  if (inputs.includes(futureRealPath(out))) throw new UsageError(`${out} cannot be its own resource. Leave it out.`);
  const linked = program.slices.flatMap(({ macho }) => macho.dependencies.map(({ name }) => name));
  const libraries = [...new Set(linked)].filter((library) => !isAppleSystemPath(library));

  return changeFolder(out, inputs, (tree, transaction) => {
    if (tree.size > 0 && !['Contents', 'Versions', 'Info.plist'].some((name) => tree.has(name)))
      throw new XbinError(`${out}: this folder is not an app, so it is not replaced. Move it, or choose another name.`);
    tree.clear();
    const { main, warnings } = addContents(tree, transaction, program, options);
    addEntry(tree, main, { type: 'file', source: realpathSync(executable), mode: 0o755 });
    if (program.packageType === 'FMWK' && !program.flat) addFrameworkLinks(tree, main);
    const repairs = repairLayout(tree, basename(transaction.root));
    return { path: transaction.root, libraries, warnings: [...warnings, ...repairs, ...reseal(tree, transaction)] };
  });
}

/** Applies the options to an app that a build system has laid out, and leaves the seal to its fixup. Returns warnings. */
export function completeApp(path: string, options: AppOptions): Promise<string[]> {
  return changeFolder(path, [], (tree, transaction) => {
    const packageType = packageTypeOf(path);
    const flat = !tree.has('Contents') && !tree.has('Versions');
    const { contents, programs } = foldersOf(tree, { flat, packageType });
    const infoPlist = options.infoPlist ?? fileAt(tree, below(contents, 'Info.plist'))?.source;
    const names = [infoPlist && readPlist(infoPlist).CFBundleExecutable, parse(path).name];
    const files = [...tree].flatMap(([file, entry]) =>
      entry.type === 'file' && folderOf(file) === programs && canBeMain(readCode(entry.source), packageType)
        ? entry.source
        : [],
    );
    const named = names.flatMap((name) => files.filter((file) => basename(file) === name));
    const [main] = files.length === 1 ? files : named;
    if (main === undefined) {
      throw new XbinError(
        `${basename(path)}: it has ${count(files.length, 'program')} in ${programs || 'its folder'}. ` +
          'Install one there, or name the main one in the CFBundleExecutable of an Info.plist.',
      );
    }
    return addContents(tree, transaction, readProgram(main, path), { ...options, infoPlist }).warnings;
  });
}

/** Adds the Info.plist, the icon and the resources. `main` is the path at which the program has to be. */
function addContents(
  tree: Tree,
  transaction: Transaction,
  program: AppProgram,
  options: AppOptions,
): { main: string; warnings: string[] } {
  const { icon, resource = [], infoPlist } = options;
  const { contents, programs, resources } = foldersOf(tree, program);
  const warnings: string[] = [];
  const info = buildInfo(parse(transaction.root).name, program, options, (message) => void warnings.push(message));
  if (icon !== undefined) {
    info.CFBundleIconFile = hfsName(`${parse(icon).name}.icns`);
    transaction.stage(tree, below(resources, info.CFBundleIconFile), 0o644, readIcon(icon));
  }
  transaction.stage(tree, below(contents, 'Info.plist'), 0o644, buildPlist(info, infoPlist ?? transaction.root));
  const main = below(programs, info.CFBundleExecutable);
  const occupant = tree.get(main);
  for (const each of new Set(resource))
    if (each !== icon || !each.endsWith('.icns')) addResource(tree, resources, each);
  if (tree.get(main) !== occupant)
    throw new XbinError(`${main}: a resource has the program's name. Rename one of them.`);
  return { main, warnings };
}

/** Names are sealed in the form that a disk image will give them. */
function addResource(tree: Tree, folder: string, given: string): void {
  const source = realpathSync(given);
  const top = below(folder, hfsName(basename(resolve(given))));
  const content: Tree = isFolder(source) ? readTree(source) : new Map();
  relativizeLinks(source, content);
  for (const [name, entry] of [['', readEntry(source)] as const, ...content]) {
    const path = below(top, hfsName(name));
    if (tree.has(path)) throw new XbinError(`${given}: the app has another ${path}. Rename one of them.`);
    addEntry(tree, path, entry.type === 'link' ? { ...entry, target: hfsName(entry.target) } : entry);
  }
}
