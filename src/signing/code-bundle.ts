import { posix } from 'node:path';
import { readCode } from '../formats/macho/read.js';
import { isXbinError } from '../support/errors.js';
import type { Fault } from '../support/fault.js';
import { readFileSync } from '../support/files/read.js';
import { below, fileAt, folderOf, follow, isWithin, type Tree } from '../support/files/tree.js';
import { type Dictionary, parsePlist } from '../support/text/plist.js';

export const SIGNATURE_FOLDER = '_CodeSignature';

/** An app, framework, plug-in or service. All paths are those of the tree. */
export interface CodeBundle {
  path: string;
  /** The folder that the seal covers: `Contents`, a framework's version, or the bundle itself. */
  base: string;
  /** Flat bundles, as on iOS, have no `Resources` folder. */
  flat: boolean;
  /** The file that the signature is for: the main executable, or else the Info.plist. */
  main: string;
  /** Where macOS looks for the two, before links are followed. */
  named: { main: string; info: string };
  infoBytes: Buffer;
  info: Dictionary;
}

export interface CodeBundles {
  /** Those whose main executable is Mach-O, inside out. */
  bundles: CodeBundle[];
  /** Those that have a script for it, or none. Their signatures lie in files of their own, which only codesign makes. */
  plainBundles: CodeBundle[];
  /** Why the tree, which is an app, cannot be sealed. */
  faults: Fault[];
  /** The same for other bundles that have programs, and are in no bundle themselves. */
  incomplete: Fault[];
  warnings: string[];
}

export function sealPath({ base }: CodeBundle): string {
  return below(base, `${SIGNATURE_FOLDER}/CodeResources`);
}

/** Innermost first and apps after frameworks, which is the order to sign them in. */
export function insideOut(bundles: readonly CodeBundle[]): CodeBundle[] {
  const depth = ({ path }: CodeBundle): number => (path === '' ? 0 : path.split('/').length);
  const isApp = ({ path }: CodeBundle): number => Number(path.endsWith('.app'));
  return bundles.toSorted((left, right) => depth(right) - depth(left) || isApp(left) - isApp(right));
}

/** The bundles that have a seal or will get one, inside out. */
export function sealedBundles(tree: Tree, { bundles, plainBundles }: CodeBundles): CodeBundle[] {
  return insideOut([...bundles, ...plainBundles.filter((bundle) => tree.has(sealPath(bundle)))]);
}

/** Whether a plain bundle has something to start. */
export function isScripted({ named }: CodeBundle): boolean {
  return /(^|\/)Contents\/MacOS\//.test(named.main);
}

/** `rootName` is the name of the tree's own folder, if that may be a bundle. */
export function findCodeBundles(tree: Tree, rootName: string | undefined): CodeBundles {
  const result: CodeBundles = { bundles: [], plainBundles: [], faults: [], incomplete: [], warnings: [] };
  const folders = [...tree].filter(([path, entry]) => entry.type === 'folder' && path !== '').map(([path]) => path);
  const allVersions = folders.filter((folder) => /(^|\/)Versions\/[^/]+$/.test(folder));
  for (const path of rootName === undefined ? folders : ['', ...folders]) {
    const name = posix.basename(path) || (rootName ?? '');
    if (!/.\.[^.]+$/.test(name) || name.endsWith('.dSYM')) continue;
    const versions = name.endsWith('.framework') ? versionsOf(tree, path, allVersions) : [];
    const bases = versions.length > 0 ? versions : [tree.has(below(path, 'Contents')) ? below(path, 'Contents') : path];
    for (const base of bases) examine(tree, { path, base, name }, result);
  }
  return { ...result, bundles: insideOut(result.bundles) };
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
  // A program may open the code of a `.bundle` by its path, and needs no Info.plist for that.
  const hasPrograms = hasContents && tree.has(`${base}/MacOS`) && !name.endsWith('.bundle');
  const standsAlone = hasPrograms && !/(^|\/)(Contents|Versions)\//.test(path);
  const fail = (subject: string, cause: string, remedy: string): void => {
    const fault: Fault = { kind: 'layout', subject, archs: [], cause, remedy };
    if (required) result.faults.push(fault);
    else if (standsAlone) result.incomplete.push(fault);
  };
  const resourceInfo = hasContents ? undefined : fileAt(tree, below(base, 'Resources/Info.plist'));
  const infoFile = resourceInfo ?? fileAt(tree, below(base, 'Info.plist'));
  if (!infoFile) {
    fail(
      path || name,
      'it has no Contents/Info.plist',
      'Add an Info.plist that names the program in CFBundleExecutable.',
    );
    return;
  }
  const infoBytes = readFileSync(infoFile.source);
  let info: Dictionary;
  try {
    info = parsePlist(infoBytes, below(path === '' ? name : '', infoFile.path));
  } catch (error) {
    if (required || !isXbinError(error)) throw error;
    result.warnings.push(error.message);
    fail(infoFile.path, 'it cannot be read', 'Correct the property list.');
    return;
  }
  const { CFBundleExecutable: declared } = info;
  const executable = typeof declared === 'string' && declared !== '' ? declared : name.replace(/\.[^.]+$/, '');
  const named = {
    main: below(hasContents ? `${base}/MacOS` : base, executable),
    info: below(base, resourceInfo ? 'Resources/Info.plist' : 'Info.plist'),
  };
  const main = fileAt(tree, named.main);
  const common = { path, base, flat: !hasContents && !resourceInfo, infoBytes, info };
  if (!main || !isWithin(main.path, base)) {
    const cause = `CFBundleExecutable is ${JSON.stringify(executable)}, and the ${name.endsWith('.app') ? 'app' : 'bundle'} has no such program`;
    fail(infoFile.path, cause, 'Set CFBundleExecutable to the name of a file in Contents/MacOS.');
    result.plainBundles.push({ ...common, main: infoFile.path, named: { ...named, main: named.info } });
    return;
  }
  const bundle = { ...common, main: main.path, named };
  const isMachO = readCode(main.source).length > 0;
  (isMachO ? result.bundles : result.plainBundles).push(bundle);
  if (isMachO || !name.endsWith('.app') || tree.has(sealPath(bundle))) return;
  result.warnings.push(
    `${main.path} is not Mach-O, so ${name} has no seal of its own unless codesign makes one, through --sign. Its libraries are signed.`,
  );
}
