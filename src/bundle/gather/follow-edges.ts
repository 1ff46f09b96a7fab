import type { Environment, Image, Process } from '../../loader/graph.js';
import { folderOf, isWithin } from '../../support/files/tree.js';
import { addTo, remembered } from '../../support/lists.js';
import { isFatalMiss, type LinkUse } from '../checks/missing.js';
import type { Layout } from '../model/layout.js';
import { type Findings, libraryFolders, type Placed } from '../model/platform.js';
import type { Adopter, AdoptionContext } from './adopt.js';
import type { Member } from './gathered-binaries.js';

interface Walk<I extends Image> {
  placed: Placed<I>[];
  misses: LinkUse<I>[];
  conflicts: Findings['faults'];
}

/** Walks from the roots, adopting each library that lies outside. */
export function followEdges<I extends Image>(
  layout: Layout,
  context: AdoptionContext<I>,
  adopter: Adopter<I>,
  processes: Process<I>[],
  environment: Environment<I>,
): Walk<I> {
  const { platform, members } = context;
  const roots = [...members.roots].map(([image, path]) => ({ image, path }));
  const usualFolder = libraryFolders(platform, layout, members.tree, roots);
  // Where libraries cannot be renamed, those for another machine would take the names of the program's own.
  const apart = processes.filter(({ foreign }) => foreign && !platform.renamesLibraries);
  const foreignArchs = new Set(apart.map(({ root }) => root.arch));
  const folderFor = (path: string): string =>
    members.imagesAt(path).some(({ arch }) => foreignArchs.has(arch)) ? folderOf(path) : usualFolder(path);
  const uses = usesByImage(processes);
  const isUsed = usedImages(layout, context, processes, environment, folderFor);
  const round: Walk<I> = { placed: [], misses: [], conflicts: [] };
  const queued = new Set<string>();
  const enqueue = ({ path, image }: Member<I>): void => {
    if (queued.has(`${path}\0${image.arch}`)) return;
    queued.add(`${path}\0${image.arch}`);
    round.placed.push({ path, image, libraryFolder: folderFor(path), targets: new Map() });
    // A file beside a lone binary joins in with all its slices once it is needed.
    if (members.isBystander(image)) for (const slice of members.imagesAt(path)) members.makeRoot(path, slice);
  };
  roots.forEach(enqueue);

  for (const { path, image, libraryFolder, targets } of round.placed) {
    for (const [name, all] of uses.get(image) ?? []) {
      // With several apps in one folder, each app's copy of a library follows that app's processes.
      const local = all.filter(({ process }) => folderFor(members.roots.get(process.root) ?? '') === libraryFolder);
      const considered = local.length > 0 ? local : all;
      const found = considered.filter(({ edge }) => edge.to);
      const [first] = considered;
      if (found.length === 0 && first && isFatalMiss(first.edge)) round.misses.push(first);
      const byLoader = found.filter(({ edge }) => !edge.assisted);
      const choices = new Map<string, I>();
      let moves = false;
      for (const [library, edge] of new Map(
        (byLoader.length > 0 ? byLoader : found.slice(0, 1)).map(({ edge }) => [edge.to, edge]),
      )) {
        if (!library) continue;
        const pinned = edge.isPinned ? copyInPlace(context, library) : undefined;
        const target = pinned ?? adopter.library(library, edge, libraryFolder, isUsed);
        if (!target) continue;
        enqueue(target);
        choices.set(target.path, library);
        moves ||= !members.roots.has(library);
      }
      if (choices.size > 0) targets.set(name, [...choices.keys()]);
      if (choices.size > 1 && moves) {
        const cause = `${name} means a different library in different programs: ${[...choices.values()].map((each) => each.path).join(' and ')}`;
        round.conflicts.push({
          kind: 'conflict',
          subject: path,
          archs: [image.arch],
          cause,
          remedy: 'Use one of the two everywhere, or bundle the programs apart.',
        });
      }
    }
  }
  return round;
}

/** The member that is this library, or its copy in a folder of the same name. */
function copyInPlace<I extends Image>({ members }: AdoptionContext<I>, library: I): Member<I> | undefined {
  const ending = `/${library.path.split('/').slice(-2).join('/')}`;
  return members.copiesOf(library).find(({ path, image }) => image === library || `/${path}`.endsWith(ending));
}

function usesByImage<I extends Image>(processes: readonly Process<I>[]): Map<I, Map<string, LinkUse<I>[]>> {
  const uses = new Map<I, Map<string, LinkUse<I>[]>>();
  for (const process of processes) {
    for (const edge of process.edges) {
      addTo(
        remembered(uses, edge.from, () => new Map()),
        edge.name,
        { edge, process },
      );
    }
  }
  return uses;
}

/** Whether a program or plugin loads an image: one of the bundle's, or one that shares a lone binary's folder. */
function usedImages<I extends Image>(
  layout: Layout,
  { platform, members, cache }: AdoptionContext<I>,
  processes: Process<I>[],
  environment: Environment<I>,
  folderFor: (path: string) => string,
): (image: I) => boolean {
  let used: Set<I | undefined> | undefined;
  const isSpareLibrary = (root: I): boolean => {
    const path = members.roots.get(root);
    return root.kind === 'library' && (path === undefined || isWithin(path, folderFor(path)));
  };
  return (image) => {
    if (!used) {
      const files = layout.lone === undefined ? [] : [...members.tree].filter(([path]) => path !== layout.lone);
      const neighbours = files.flatMap(([path, entry]) =>
        entry.type === 'file' ? cache.readMember(path, entry, []) : [],
      );
      const launches = neighbours
        .filter(({ kind }) => kind === 'executable')
        .map((root) => platform.load(root, undefined, environment));
      const users = [...processes, ...launches].filter(({ root }) => !isSpareLibrary(root));
      used = new Set(users.flatMap(({ edges }) => edges.map(({ to }) => to)));
    }
    return used.has(image);
  };
}
