import { realpathSync } from 'node:fs';
import { basename, parse, resolve } from 'node:path';
import { readCode } from '../../formats/macho/read.js';
import { isAppleSystemPath } from '../../loader/apple-system.js';
import { UsageError, XbinError } from '../../support/errors.js';
import { futureRealPath, isFolder } from '../../support/files.js';
import { buildPlist } from '../../support/plist.js';
import { addEntry, below, readEntry, readTree, relativizeLinks, type Tree } from '../../support/tree.js';
import { changeFolder, reseal } from '../../universal/output.js';
import { hfsName } from '../hfs-name.js';
import { readIcon } from '../icon.js';
import { type AppProgram, buildInfo, type InfoOptions } from './info.js';

export interface AppOptions extends InfoOptions {
  /** An .icns file or a square PNG. */
  icon?: string;
  /** Files and folders to copy into the app's resources, under their own names. */
  resource?: string[];
}

export interface AppResult {
  path: string;
  /** What the program links besides the system's libraries. A fixup brings them in. */
  libraries: string[];
  warnings: string[];
}

/** Makes a sealed app around a program. An app that is at `out` already is replaced, whole or not at all. */
export async function app(executable: string, out: string, options: AppOptions = {}): Promise<AppResult> {
  const name = /^(.+)\.app$/s.exec(basename(resolve(out)))?.[1];
  if (name === undefined) throw new UsageError(`${out}: an app's name ends in .app. Give a path such as Viewer.app.`);
  const program = readProgram(executable);
  const warnings: string[] = [];
  const info = buildInfo(name, program, options, (message) => void warnings.push(message));
  const [contents, programs, resources] = program.flat
    ? ['', '', '']
    : ['Contents', 'Contents/MacOS', 'Contents/Resources'];
  const files = new Map<string, Buffer>();
  if (options.icon !== undefined) {
    info.CFBundleIconFile = hfsName(`${parse(options.icon).name}.icns`);
    files.set(below(resources, info.CFBundleIconFile), readIcon(options.icon));
  }
  files.set(below(contents, 'Info.plist'), buildPlist(info, options.infoPlist ?? out));

  const { resource = [], icon = [], infoPlist = [] } = options;
  const inputs = [executable, resource, icon, infoPlist].flat().map((path) => realpathSync.native(path));
  if (inputs.includes(futureRealPath(out))) throw new UsageError(`${out} cannot be its own resource. Leave it out.`);
  const path = await changeFolder(out, inputs, (tree, transaction) => {
    if (tree.size > 0 && !tree.has('Contents') && !tree.has('Info.plist'))
      throw new XbinError(`${out}: this folder is not an app, so it is not replaced. Move it, or choose another name.`);
    tree.clear();
    const source = realpathSync.native(executable);
    addEntry(tree, below(programs, info.CFBundleExecutable), { type: 'file', source, mode: 0o755 });
    for (const [file, bytes] of files) transaction.stage(tree, file, 0o644, bytes);
    for (const each of new Set(resource))
      if (each !== icon || !each.endsWith('.icns')) addResource(tree, resources, each);
    warnings.push(...reseal(tree, transaction));
    return transaction.root;
  });
  const linked = program.slices.flatMap(({ macho }) => macho.dependencies.map((dependency) => dependency.name));
  return { path, libraries: [...new Set(linked)].filter((library) => !isAppleSystemPath(library)), warnings };
}

function readProgram(path: string): AppProgram {
  const slices = isFolder(path) ? [] : readCode(path);
  if (slices.length === 0 || slices.some(({ macho }) => macho.fileType !== 'executable'))
    throw new XbinError(`${path}: this is not a Mach-O program. Give an executable that was built for macOS or iOS.`);
  return {
    path,
    slices,
    flat: slices.some(({ macho }) => macho.builds.some(({ platform }) => !/^mac/.test(platform))),
  };
}

/** Names are sealed in the form that a disk image will give them. */
function addResource(tree: Tree, folder: string, given: string): void {
  const source = realpathSync.native(given);
  const top = below(folder, hfsName(basename(resolve(given))));
  const content: Tree = isFolder(source) ? readTree(source) : new Map();
  relativizeLinks(source, content);
  for (const [name, entry] of [['', readEntry(source)] as const, ...content]) {
    const path = below(top, hfsName(name));
    if (tree.has(path)) throw new XbinError(`${given}: the app has another ${path}. Rename one of them.`);
    addEntry(tree, path, entry.type === 'link' ? { ...entry, target: hfsName(entry.target) } : entry);
  }
}
