// What becomes of the manifest of a prefix when an install is laid over it.

import { join, posix } from 'node:path';
import type { Part } from '../../formats/manifest.js';
import { copiesIn, isLibraries, joinParts, mapCopies, SETTINGS } from '../../formats/manifest.js';
import { hasSameCode } from '../../loader/graph.js';
import type { Fault } from '../../support/fault.js';
import { namesIn, statIfAny } from '../../support/files/if-readable.js';
import { isFile, realPath } from '../../support/files/paths.js';
import { readFileSync } from '../../support/files/read.js';
import { sameContent } from '../../support/files/same-content.js';
import type { Tree } from '../../support/files/tree.js';
import { below, folderOf, isWithin, pathsWithin, readTree } from '../../support/files/tree.js';
import { clashFault } from '../checks/manifest.js';
import { sourceNames } from '../gather/earlier/source-names.js';
import { sharesOwner } from '../model/variables.js';
import { imagesOf } from '../platforms/detect.js';

export interface Destination {
  /** The folder that the tree paths start from. */
  root: string;
  /** The project's source folder. */
  source: string;
  /** The tree paths of all its bundles, also of those that this install leaves out. */
  bundles: readonly string[];
  /** A folder for the files that are made on the way. */
  scratch: string;
}

/** The parts of the manifest after the install. `tree` gives up the files that are better as they are. */
export function joinWithInstalled(
  staged: readonly Part[],
  old: readonly Part[],
  tree: Tree,
  destination: Destination,
  faults: Fault[],
): Part[] {
  const { root, bundles } = destination;
  const isThere = (path: string): boolean => statIfAny(join(root, path)) !== undefined;
  const installed = (owners: readonly string[] = []): string[] => owners.map((owner) => join(root, owner));
  const claims = new Map(
    staged.flatMap((part) => copiesIn(part).map(([path, sources]) => [path, { ...part, sources }] as const)),
  );
  const names = new Set(staged.flatMap(({ variables }) => variables.map(({ name }) => name)));

  const others = old.flatMap((part): Part | [] => {
    const owners = part.owners.filter((owner) => !tree.has(owner) && isThere(owner));
    if (owners.length === 0 && part.owners.length > 0) return [];
    // A part that this install replaces in half, or whose owners are unknown, gives way to it.
    const givesWay = owners.length < part.owners.length || owners.length === 0;
    const isSameProject = owners.every((owner) => bundles.some((bundle) => isWithin(owner, bundle)));
    const rest = mapCopies(part, (path, sources) => {
      const claim = claims.get(path);
      if (!tree.has(path) || (tree.get(path)?.type === 'folder' && !part.binaries.has(path))) return sources;
      if (givesWay) return owners.length > 0 ? claim?.sources : undefined;
      const isUpdate = claim
        ? claim.sources.join() === sources.join() && (isSameProject || !isOwn(sources))
        : isSameProject && isBuilt(sources);
      if (claim?.sources.length === 0 && part.name !== SETTINGS) preferFuller(tree, path, join(root, path));
      else if (part.name !== SETTINGS && !isUpdate && differs(tree, path, root))
        faults.push(
          clashFault(
            path,
            { owners: installed(owners), source: sources[0] },
            { owners: installed(claim?.owners), source: claim?.sources[0] },
          ),
        );
      return claim && sources;
    });
    const variables = part.variables.filter(({ name }) => !givesWay || !names.has(name));
    return { ...rest, owners, variables, programs: part.programs.filter((path) => !tree.has(path)) };
  });

  const recorded = new Set(old.flatMap(copiesIn).map(([path]) => path));
  // A recorded link that becomes a folder leads to other files until it is removed.
  const isRecorded = (path: string): boolean => path !== '' && (recorded.has(path) || isRecorded(folderOf(path)));
  const { pathOf } = sourceNames(destination.source);
  const own = staged.map((part) => {
    // Releases before format 3 recorded no libraries.
    const isUpgrade = part.owners.some(isThere) && !old.some((each) => sharesOwner(each, part));
    return mapCopies(part, (path, sources) => {
      const [source] = sources;
      if (source === undefined || isRecorded(path) || !isThere(path)) return sources;
      // It is another's, which xbin must never remove.
      if (realPath(pathOf(source)) === realPath(join(root, path))) return undefined;
      if (isUpgrade || !differs(tree, path, root, isBuilt(sources))) return sources;
      if (!isBuilt(sources))
        faults.push(
          clashFault(path, { owners: [], source: 'the one that is there' }, { owners: installed(part.owners), source }),
        );
      return undefined;
    });
  });
  return joinParts([...others, ...own]);
}

/** Whether a name means another file in another project. */
function isOwn(sources: readonly string[]): boolean {
  return sources.some((source) => /^[.{]/.test(source));
}

function isBuilt(sources: readonly string[]): boolean {
  return sources.some((source) => source.startsWith('{'));
}

/** Whether the staged file, or folder, is another than the installed one. Stripping and signing make no other binary. */
function differs(tree: Tree, path: string, root: string, isExact = false): boolean {
  return pathsWithin(tree, path).some((each) => {
    const [entry, file] = [tree.get(each), join(root, each)];
    if (entry?.type !== 'file' || !isFile(file) || each.includes('_CodeSignature/') || sameContent(entry.source, file))
      return false;
    const installed = imagesOf(file);
    return isExact || !imagesOf(entry.source).some((image) => installed.some((other) => hasSameCode(image, other)));
  });
}

/** Of a file that xbin makes, such as a list of folders, one program may need more lines than another. */
function preferFuller(tree: Tree, path: string, installed: string): void {
  const entry = tree.get(path);
  if (entry?.type !== 'file' || !isFile(installed)) return;
  const lines = new Set(readFileSync(installed, 'latin1').split('\n'));
  if (
    readFileSync(entry.source, 'latin1')
      .split('\n')
      .every((line) => lines.has(line))
  )
    tree.set(path, { ...entry, source: installed });
}

/** The files of `old` that nothing has now, less the libraries that an unrecorded neighbour still links. */
export function unclaimed(old: readonly Part[], parts: readonly Part[], tree: Tree, root: string): string[] {
  const held = new Set(
    parts
      .flatMap(copiesIn)
      .map(([path]) => path)
      .filter((path) => !tree.has(path)),
  );
  const files = old.flatMap((part) =>
    copiesIn(part).flatMap(([path]) => {
      if (held.has(path)) return [];
      const isWhole = part.binaries.has(path) && statIfAny(join(root, path))?.isDirectory();
      return [path, ...(isWhole ? [...readTree(join(root, path)).keys()].map((name) => below(path, name)) : [])];
    }),
  );
  const hasBecomeFolder = (path: string): boolean =>
    tree.get(path)?.type === 'folder' && !statIfAny(join(root, path))?.isDirectory();
  const dropped = new Set(files.filter((path) => !tree.has(path) || hasBecomeFolder(path)));
  const libraries = old
    .filter(isLibraries)
    .flatMap(({ binaries }) => [...binaries.keys()].filter((path) => dropped.has(path)));
  const folders = new Set(
    libraries.length > 0 ? [...libraries, ...old.flatMap(({ owners }) => owners)].map(folderOf) : [],
  );
  const users = [...folders].flatMap((folder) => namesIn(join(root, folder)).map((name) => below(folder, name)));
  const staying = new Set(users.filter((path) => !dropped.has(path) && !tree.has(path)));
  for (const user of staying) {
    const names = imagesOf(join(root, user)).flatMap(({ needs }) => needs.map(({ name }) => posix.basename(name)));
    for (const path of libraries.filter((each) => names.includes(posix.basename(each)))) staying.add(path);
  }
  return [...dropped].filter((path) => !staying.has(path));
}
