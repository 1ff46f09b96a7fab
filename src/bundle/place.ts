import type { Environment, Image, Process } from '../loader/graph.js';
import { loadAll, loadPlugin } from '../loader/processes.js';
import type { Tree } from '../support/tree.js';
import { Adopter } from './adopt.js';
import { hostEnvironment } from './environment.js';
import { followEdges } from './follow-edges.js';
import { ImageCache } from './image-cache.js';
import type { Layout } from './layout.js';
import { Members } from './members.js';
import { isFatalMiss, missingFaults } from './missing.js';
import type { FixupOptions } from './options.js';
import type { Findings, Placement, Platform } from './platform.js';
import { adoptPlugins, entriesOf } from './plugins.js';

const MISSING = {
  kind: 'missing',
  cause: 'not found',
  remedy: "Add its folder with --search, or leave it to the user's system with --exclude.",
} as const;

/** Decides which files the result has, and which of them each name must lead to. Reads only headers. */
export function place<I extends Image>(
  platform: Platform<I>,
  layout: Layout,
  tree: Tree,
  options: FixupOptions,
  findings: Findings,
): Placement<I> {
  const cache = new ImageCache(platform);
  const members = new Members(tree, cache, platform.foldsCase, findings.faults);
  members.scan(layout, platform.libraryFolder(layout, tree, layout.lone ?? '', [layout.lone ?? '']));
  const roots = [...members.roots.keys()];
  const programs = roots.filter(({ kind }) => kind === 'executable');
  const archs = new Set((programs.length > 0 ? programs : roots).map(({ arch }) => arch));
  const context = { platform, members, cache, options, findings, archs };
  const adopter = new Adopter(context);
  adoptPlugins(layout, context, adopter);

  const offered = new Set<string>();
  const own = new Set(members.list().map(({ image }) => image));
  // What is adopted can bring new roots along, so this repeats until a round has added none.
  for (;;) {
    const version = members.version;
    const present = members.list().map(({ image }) => image);
    const environment = hostEnvironment(
      cache,
      present.filter((image) => own.has(image) || members.roots.has(image)),
      options,
      platform.foldsCase,
    );
    const processes = loadAll([...members.roots.keys()], platform.load, environment);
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
    for (const { path, source, optional } of platform.companions?.(placement, options, findings, environment) ?? []) {
      if (offered.has(path)) continue;
      offered.add(path);
      const missing = optional
        ? cache
            .read(source)
            .filter(({ arch }) => archs.has(arch))
            .flatMap(missingFor)
        : [];
      if (missing.length === 0) adopter.plugin(path, [entriesOf(source)]);
      else
        findings.warnings.push(
          `${source} was left out, because it needs ${[...new Set(missing)].join(', ')}, which was not found.`,
        );
    }
    if (members.version !== version) continue;
    findings.faults.push(...round.conflicts, ...missingFaults(round.misses, () => MISSING));
    return placement;
  }
}

function loadAlone<I extends Image>(
  image: I,
  processes: Process<I>[],
  { load }: Platform<I>,
  environment: Environment<I>,
): Process<I> {
  return image.kind === 'executable'
    ? load(image, undefined, environment)
    : loadPlugin(image, processes, load, environment);
}
