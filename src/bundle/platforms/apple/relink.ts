import type { MachOImage } from '../../../loader/apple/image.js';
import { libraryFileName } from '../../../loader/apple/system.js';
import { isSealed } from '../../../signing/check-tree.js';
import { mustBeSigned } from '../../../signing/code/check-code.js';
import { editFault } from '../../../signing/code/slice-edit.js';
import { findCodeBundles } from '../../../signing/code-bundle.js';
import { repairContent } from '../../../signing/layout/all.js';
import type { Fault } from '../../../support/fault.js';
import { isWithin, relativePath, treePath } from '../../../support/files/tree.js';
import { bundleName } from '../../model/layout.js';
import type { Findings, Placed, Placement, Relinked } from '../../model/platform.js';
import type { FixupOptions } from '../../options.js';
import { brokenLinks } from '../../relink/broken-links.js';
import { servesExcluded } from '../../relink/kept-search-paths.js';
import { MachODraft } from './draft.js';
import { load } from './load.js';
import { RpathRules } from './search-paths.js';

/** Finds the fewest edits that make the bundle load, by running dyld's rules on the planned result until they hold. */
export function relink(
  placement: Placement<MachOImage>,
  options: FixupOptions,
  findings: Findings,
): Relinked<MachOImage>[] {
  const { layout, tree, placed, processes } = placement;
  const programs = [...new Set(placed.filter(({ image }) => image.kind === 'executable').map(({ path }) => path))];
  const rules = new RpathRules(layout, tree, programs, servesExcluded(processes));
  const idFor = installNames(placement);
  const drafts = placed.map((each) => new MachODraft(each, idFor(each), tree, rules));
  // Plugins and data may have brought flaws along.
  if (layout.lone === undefined) findings.warnings.push(...repairContent(tree, bundleName(layout)));
  const { bundles, faults } = findCodeBundles(tree, bundleName(layout));
  findings.faults.push(...faults);

  const obstacleTo = (draft: MachODraft): Fault | undefined => {
    const { path, image } = draft.placed;
    return editFault(
      path,
      { slice: image.slice, names: draft.names() },
      mustBeSigned(image.slice, isSealed(bundles, path)),
    );
  };
  const leastShort = new Map<MachODraft, Fault>();
  for (let changed = true; changed; ) {
    changed = repairLinks(placement, drafts, options);
    for (const draft of changed ? [] : drafts) {
      const fault = obstacleTo(draft);
      if (fault?.kind !== 'no-room') continue;
      const earlier = leastShort.get(draft);
      if (!earlier || fault.cause.localeCompare(earlier.cause, 'en', { numeric: true }) < 0)
        leastShort.set(draft, fault);
      changed = draft.economize() || changed;
    }
  }
  for (const draft of drafts) {
    const fault = obstacleTo(draft);
    if (fault) findings.faults.push((fault.kind === 'no-room' && leastShort.get(draft)) || fault);
  }
  return drafts.map((draft) => draft.relinked());
}

/** One pass over the planned result. Each name that misses its target gets the next remedy. */
function repairLinks(placement: Placement<MachOImage>, drafts: readonly MachODraft[], options: FixupOptions): boolean {
  const nowServing = new Set<MachODraft>();
  const broken = new Map<MachODraft, Set<string>>();
  for (const { draft, name, root } of brokenLinks({ load, foldsCase: true }, placement, drafts, options, true)) {
    const { image, libraryFolder } = root.placed;
    const canInherit = image.kind === 'executable' && root !== draft && libraryFolder === draft.placed.libraryFolder;
    if (canInherit && draft.prefersInheritance(name) && (nowServing.has(root) || root.serveLibraries()))
      nowServing.add(root);
    else broken.set(draft, (broken.get(draft) ?? new Set()).add(name));
  }
  const escalated = [...broken].flatMap(([draft, names]) => [...names].filter((name) => draft.escalate(name)));
  return nowServing.size + escalated.length > 0;
}

/** An id stays if it is relative, unless a different library has it too: dyld would take the two for one. */
function installNames({ layout, placed }: Placement<MachOImage>): (library: Placed<MachOImage>) => string | undefined {
  const isCopy = ({ image }: Placed<MachOImage>): boolean =>
    treePath(layout.lone === undefined ? layout.source : layout.root, image.path) === undefined;
  const owners = new Map<string, string>();
  const claim = (id: string, { image, libraryFolder }: Placed<MachOImage>): boolean => {
    const key = `${libraryFolder}\0${image.arch}\0${id}`;
    if (!owners.has(key)) owners.set(key, image.fingerprint());
    return owners.get(key) === image.fingerprint();
  };
  const ids = new Map<Placed<MachOImage>, string>();
  // The bundle's own libraries come first, then those whose file name is their id's.
  const rank = (each: Placed<MachOImage>): number =>
    isCopy(each) ? 2 - Number(libraryFileName(each.path) === libraryFileName(each.image.id ?? '')) : 0;
  for (const library of placed.toSorted((left, right) => rank(left) - rank(right))) {
    const { path, image, libraryFolder } = library;
    if (image.id === undefined) continue;
    const keeps = image.id.startsWith('@') && (claim(image.id, library) || !isCopy(library));
    const short = `@rpath/${isWithin(path, libraryFolder) ? relativePath(libraryFolder, path) : libraryFileName(path)}`;
    ids.set(library, keeps ? image.id : claim(short, library) ? short : `@rpath/${path}`);
  }
  return (library) => ids.get(library);
}
