import { posix } from 'node:path';
import type { ElfImage } from '../../../loader/elf/image.js';
import { ldSo } from '../../../loader/elf/load.js';
import type { Loader } from '../../../loader/graph.js';
import { below, fileAt } from '../../../support/files/tree.js';
import { isForDevelopers } from '../../model/bundle-view.js';
import type { Findings, Placed, Placement, Relinked } from '../../model/platform.js';
import type { FixupOptions } from '../../options.js';
import { type BrokenLink, brokenLinks } from '../../relink/broken-links.js';
import { servesExcluded } from '../../relink/kept-search-paths.js';
import { ElfDraft } from './draft.js';
import { foldersInReach } from './opened-by-name.js';

/** Edits as few files as it can: an RPATH on a program or plugin serves every library below that has no RUNPATH. */
export function relink(
  placement: Placement<ElfImage>,
  options: FixupOptions,
  findings: Findings,
): Relinked<ElfImage>[] {
  const { tree, placed, processes } = placement;
  const mayStay = servesExcluded(processes);
  const drafts = placed.map(
    (each) => new ElfDraft(each, sonameFor(placement, each), tree, (searchPath) => mayStay(searchPath, each.image)),
  );
  const inReach = foldersInReach(placement, options);
  for (const draft of drafts) for (const folder of inReach(draft.placed)) draft.reach(folder);

  // With several programs, or other people's, a plugin cannot count on the RPATH of whichever one loads it.
  const programs = placed.filter(({ image }) => image.kind === 'executable' && image.needs.length > 0);
  const load: Loader<ElfImage> = (root, host, environment) =>
    ldSo(root, programs.length > 1 || isForDevelopers(placement) ? undefined : host, environment);

  // A program with no search path finds nothing: that needs no pass of its own to show.
  for (const draft of drafts.filter(
    ({ placed: { image } }) => image.kind === 'executable' && image.searchPaths.length === 0,
  )) {
    for (const name of draft.placed.targets.keys()) if (!name.startsWith('$')) draft.offer(draft.wayTo(name).folder);
  }

  const tried = new Map<ElfDraft, Set<string>>();
  const addOwnPath = ({ draft, name }: BrokenLink<ElfDraft>): boolean => {
    const names = tried.get(draft) ?? new Set();
    if (names.has(name)) return false;
    tried.set(draft, names.add(name));
    draft.prefer(draft.wayTo(name).folder);
    return true;
  };
  const askRoot = ({ draft, name, root }: BrokenLink<ElfDraft>): boolean =>
    (draft === root || draft.inherits) && root.offer(draft.wayTo(name).folder);

  for (;;) {
    const broken = brokenLinks({ load, foldsCase: false }, placement, drafts, options);
    // Each remedy is given a pass of its own to work, before the next one, which edits more files.
    const remedies = [({ draft, name }: BrokenLink<ElfDraft>): boolean => draft.useFileName(name), askRoot, addOwnPath];
    if (remedies.some((remedy) => broken.filter(remedy).length > 0)) continue;
    for (const { draft, name } of broken) {
      const cause = `no search path makes ${name} lead to ${draft.placed.targets.get(name)?.[0]}`;
      const remedy =
        "Give different libraries different sonames, and keep ':' and '$' out of the bundle's folder names.";
      findings.faults.push({ kind: 'conflict', subject: draft.placed.path, archs: [], cause, remedy });
    }
    return drafts.map((draft) => draft.relinked());
  }
}

/** The loader takes a soname that is loaded for the library itself, so one that is another file's has to go. */
function sonameFor(
  { tree, placed }: Placement<ElfImage>,
  { path, image, libraryFolder }: Placed<ElfImage>,
): string | undefined {
  if (image.id?.includes('/')) return posix.basename(path);
  const owner = image.id === undefined ? undefined : fileAt(tree, below(libraryFolder, image.id))?.path;
  if (owner === undefined || owner === path || !/-[0-9a-f]{8}(\.|$)/.test(posix.basename(path))) return image.id;
  return placed.some((other) => other.path === owner && other.image.fingerprint() === image.fingerprint())
    ? image.id
    : posix.basename(path);
}
