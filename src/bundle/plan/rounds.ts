import type { Environment, Image, Process } from '../../loader/graph.js';
import { loadPlugin } from '../../loader/processes.js';
import { isFatalMiss, notFound } from '../checks/missing.js';
import { ExtrasPlanner } from '../extras/planner.js';
import { Adopter } from '../gather/adopt.js';
import { EarlierFiles } from '../gather/earlier/earlier-files.js';
import { withoutEarlierCopies } from '../gather/earlier/environment.js';
import { History } from '../gather/earlier/history.js';
import { installedCopyFinder } from '../gather/earlier/installed-copies.js';
import { followEdges } from '../gather/follow-edges.js';
import { Members } from '../gather/gathered-binaries.js';
import { loadPastOld } from '../gather/pass-over-old.js';
import { hostEnvironment } from '../gather/this-machine.js';
import { ImageCache } from '../model/image-cache.js';
import type { Layout } from '../model/layout.js';
import type { Findings, Placement, Placing } from '../model/platform.js';
import type { Trees } from '../model/trees.js';
import type { FixupOptions } from '../options.js';
import { declinedRuntimes } from '../runtimes/all.js';

/** Decides which files the result has, and which of them each name must lead to. Reads only headers. */
export function gather<I extends Image>(
  platform: Placing<I>,
  layout: Layout,
  trees: Trees,
  options: FixupOptions,
  findings: Findings,
): Placement<I> & { cache: ImageCache<I>; extras: ExtrasPlanner<I> } {
  const { tree } = trees;
  const cache = new ImageCache(platform);
  const members = new Members(tree, cache, platform.foldsCase, findings.faults);
  const history = new History(layout, trees, options, findings.faults);
  const declined = declinedRuntimes(options.noRuntime).map(({ name }) => name);
  const earlier = new EarlierFiles(history, members, cache, options, declined);
  const isInstalledCopy = options.staging ? installedCopyFinder(history) : (): boolean => false;
  const lone = layout.lone ?? '';
  members.scan(layout, [platform.libraryFolder(layout, tree, lone, [lone])]);
  const roots = [...members.roots.keys()];
  const programs = roots.filter(({ kind }) => kind === 'executable');
  const archs = new Set((programs.length > 0 ? programs : roots).map(({ arch }) => arch));
  const context = { platform, members, earlier, cache, options, findings, archs };
  const adopter = new Adopter(context);
  const extras = new ExtrasPlanner(layout, context, adopter);

  const own = new Set(members.list().map(({ image }) => image));
  // What is adopted can bring new roots along, so this repeats until a round has added none.
  for (;;) {
    const version = members.version;
    const present = members.list().map(({ image }) => image);
    const machine = hostEnvironment(
      cache,
      present.filter((image) => own.has(image) || members.roots.has(image)),
      options,
      platform.foldsCase,
    );
    const { processes, environment } = loadPastOld(
      platform,
      [...members.roots.keys()],
      withoutEarlierCopies(machine, earlier, isInstalledCopy),
      options,
    );
    const round = followEdges(layout, context, adopter, processes, environment);
    const placement = { layout, tree, placed: round.placed, processes };
    const missingFor = (image: I): string[] =>
      loadAlone(image, processes, platform, environment)
        .edges.filter(isFatalMiss)
        .map(({ name }) => name);

    for (const { path, image } of adopter.spareSlices.splice(0)) {
      const isFree = tree.has(path) && members.imagesAt(path).every(({ arch }) => arch !== image.arch);
      if (isFree && missingFor(image).length === 0) members.add(path, image, true);
    }
    // What a runtime can deploy depends on which libraries are there.
    const settled = members.version;
    earlier.keepUnreached(processes.flatMap(({ edges }) => edges));
    if (members.version === settled) extras.extend(placement, { environment, missingFor });
    if (members.version !== version) continue;
    earlier.keepOwed();
    findings.faults.push(...round.conflicts, ...notFound(round.misses, options));
    return { ...placement, cache, extras };
  }
}

function loadAlone<I extends Image>(
  image: I,
  processes: Process<I>[],
  { load }: Placing<I>,
  environment: Environment<I>,
): Process<I> {
  return image.kind === 'executable'
    ? load(image, undefined, environment)
    : loadPlugin(image, processes, load, environment);
}
