import { readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { readCode } from '../formats/macho/read.js';
import { isXbinError } from '../support/errors.js';
import type { Fault } from '../support/fault.js';
import { type Dictionary, parsePlist } from '../support/plist.js';
import { below, fileAt, folderOf, follow, isWithin, type Tree } from '../support/tree.js';

/** An app, framework, plug-in or service whose main executable is Mach-O. All paths are those of the tree. */
export interface CodeBundle {
  path: string;
  /** The folder that the seal covers: `Contents`, a framework's version, or the bundle itself. */
  base: string;
  /** Flat bundles, as on iOS, have no `Resources` folder. */
  flat: boolean;
  main: string;
  infoBytes: Buffer;
  info: Dictionary;
}

export interface CodeBundles {
  /** Innermost first and apps after frameworks, which is the order to sign them in. */
  bundles: CodeBundle[];
  faults: Fault[];
  warnings: string[];
}

export function sealPath({ base }: CodeBundle): string {
  return below(base, '_CodeSignature/CodeResources');
}

/** `rootName` is the name of the tree's own folder, if that may be a bundle. */
export function findCodeBundles(tree: Tree, rootName: string | undefined): CodeBundles {
  const result: CodeBundles = { bundles: [], faults: [], warnings: [] };
  const folders = [...tree].filter(([, entry]) => entry.type === 'folder').map(([path]) => path);
  const allVersions = folders.filter((folder) => /(^|\/)Versions\/[^/]+$/.test(folder));
  for (const path of rootName === undefined ? folders : ['', ...folders]) {
    const name = posix.basename(path) || (rootName ?? '');
    if (!/.\.[^.]+$/.test(name) || name.endsWith('.dSYM')) continue;
    const versions = name.endsWith('.framework') ? versionsOf(tree, path, allVersions) : [];
    const bases = versions.length > 0 ? versions : [tree.has(below(path, 'Contents')) ? below(path, 'Contents') : path];
    for (const base of bases) examine(tree, { path, base, name }, result);
  }
  const depth = ({ path }: CodeBundle): number => (path === '' ? 0 : path.split('/').length);
  const isApp = ({ path }: CodeBundle): number => Number(path.endsWith('.app'));
  result.bundles.sort((left, right) => depth(right) - depth(left) || isApp(left) - isApp(right));
  return result;
}

/** The current version comes first. */
function versionsOf(tree: Tree, framework: string, allVersions: readonly string[]): string[] {
  const current = follow(tree, below(framework, 'Versions/Current'))?.path;
  return allVersions
    .filter((folder) => folderOf(folder) === below(framework, 'Versions'))
    .sort((left, right) => Number(right === current) - Number(left === current));
}

function examine(
  tree: Tree,
  { path, base, name }: { path: string; base: string; name: string },
  result: CodeBundles,
): void {
  const hasContents = base === below(path, 'Contents');
  // Any folder may have a dot in its name. Only an app that is the whole bundle must be complete.
  const required = path === '' && name.endsWith('.app');
  const fail = (subject: string, cause: string, remedy: string): void => {
    if (required) result.faults.push({ kind: 'layout', subject, archs: [], cause, remedy });
  };
  const resourceInfo = hasContents ? undefined : fileAt(tree, below(base, 'Resources/Info.plist'));
  const infoFile = resourceInfo ?? fileAt(tree, below(base, 'Info.plist'));
  if (!infoFile) {
    fail(name, 'it has no Contents/Info.plist', 'Add an Info.plist that names the program in CFBundleExecutable.');
    return;
  }
  const infoBytes = readFileSync(infoFile.source);
  let info: Dictionary;
  try {
    info = parsePlist(infoBytes, below(path === '' ? name : '', infoFile.path));
  } catch (error) {
    if (required || !isXbinError(error)) throw error;
    result.warnings.push(error.message);
    return;
  }
  const { CFBundleExecutable: declared } = info;
  const executable = typeof declared === 'string' && declared !== '' ? declared : name.replace(/\.[^.]+$/, '');
  const main = fileAt(tree, below(hasContents ? `${base}/MacOS` : base, executable));
  if (!main || !isWithin(main.path, base)) {
    const cause = `CFBundleExecutable is ${JSON.stringify(executable)}, and the app has no such program`;
    fail(infoFile.path, cause, 'Set CFBundleExecutable to the name of a file in Contents/MacOS.');
  } else if (readCode(main.source).length > 0) {
    result.bundles.push({ path, base, flat: !hasContents && !resourceInfo, main: main.path, infoBytes, info });
  } else if (name.endsWith('.app')) {
    result.warnings.push(`${main.path} is not Mach-O, so ${name} has no seal of its own. Its libraries are signed.`);
  }
}
