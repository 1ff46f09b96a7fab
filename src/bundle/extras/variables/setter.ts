import { posix } from 'node:path';
import { newPart, SETTINGS, USER_VARIABLES } from '../../../formats/manifest.js';
import type { Image } from '../../../loader/graph.js';
import { below, fileAt, relativePath } from '../../../support/files/tree.js';
import { remembered } from '../../../support/lists.js';
import { indented } from '../../../support/text/words.js';
import type { Placed, Relinked } from '../../model/platform.js';
import type { Site } from '../../model/site.js';
import {
  bundleLine,
  listVariables,
  partsSetBy,
  rivalVariables,
  SETTINGS_FILE,
  settingsText,
  variablesOf,
} from '../../model/variables.js';
import type { AddedFiles } from '../added-files.js';
import type { Manifest } from '../manifest.js';
import type { Trigger } from '../triggers.js';
import type { Failure } from './build.js';
import { buildLibrary, refuseNewerLibrary } from './build.js';

interface Need {
  site: Site;
  programs: string[];
  /** The library's path in the tree, or why there is none. */
  library: string | Failure;
}

/** Gives the programs that need variables a small library, which sets them when they start. */
export class VariableSetter<I extends Image> {
  private needs: Need[] = [];
  private readonly sources = new Map<string, string | Failure>();

  constructor(
    private readonly added: AddedFiles<I>,
    private readonly manifest: Manifest<I>,
  ) {}

  /** Offers the library to each site that needs it. */
  provide(sites: readonly Site[], programs: readonly Placed<I>[], triggers: readonly Trigger<I>[]): void {
    this.needs = sites.flatMap((site) => {
      const parts = this.manifest.parts(site.prefix).filter(({ variables }) => variables.length > 0);
      const { layout, history } = this.added;
      const mine = parts.filter((part) => layout.lone === undefined || history.answersFor(part));
      const own = mine.filter(({ name }) => name === USER_VARIABLES);
      const asking = triggers.filter(
        (each) => each.site === site && mine.some(({ name }) => name === each.runtime.name),
      );
      if (own.length + asking.length === 0) return [];
      // In a whole folder, what `--env` gave to one program is not given to the others.
      const isGiven = (path: string): boolean =>
        own.some(({ owners }) => owners.length === 0 || owners.includes(path) || !this.added.isOwn(path));
      const needing = programs.filter(
        ({ path, libraryFolder }) =>
          libraryFolder === site.libraries &&
          (isGiven(path) || asking.some((trigger) => trigger.isThroughPlugin || trigger.programs.has(path))),
      );
      const dynamic = needing.filter(({ image }) => image.needs.length > 0);
      return { site, programs: needing.map(({ path }) => path), library: this.offer(site, dynamic) };
    });
  }

  link(relinked: readonly Relinked<I>[]): void {
    const { tree, context } = this.added;
    const { findings } = context;
    for (const { site, programs, library } of this.needs) {
      const settings = this.added.place(
        below(site.contents === undefined ? site.libraries : site.prefix, SETTINGS_FILE),
      );
      const all = this.manifest.parts(site.prefix);
      const parts = this.added.layout.lone === undefined ? all : partsSetBy(settings, all, [this.added.layout.lone]);
      const variables = variablesOf(parts);
      const remedy = `or have whatever starts it set: ${listVariables(variables)}`;
      const dynamic = relinked.filter(({ path, before }) => programs.includes(path) && before.needs.length > 0);
      this.manifest.add(site.prefix, newPart(SETTINGS, { programs: dynamic.map(({ path }) => path) }));
      if (typeof library !== 'string') {
        const { cause, output, remedy: first } = library;
        if (output !== undefined && variables.some(({ verb }) => verb === 'export')) {
          const details = output.split('\n');
          findings.faults.push({
            kind: 'runtime',
            subject: settings,
            archs: [],
            cause,
            details,
            remedy: `${first}, or leave out --env.`,
          });
        } else
          findings.warnings.push(
            `No variable will be set, because ${cause}. ${first}, ${remedy}${output ? `\n${indented(output)}` : ''}`,
          );
        continue;
      }
      findings.faults.push(...rivalVariables(settings, parts));
      this.added.write(settings, settingsText(bundleLine(relativePath(libraryFolderOf(site), site.root)), variables));
      this.manifest.add(
        site.prefix,
        newPart(SETTINGS, { binaries: new Map([[library, []]]), files: new Map([[settings, []]]) }),
      );
      for (const planned of relinked.filter(({ path }) => programs.includes(path))) {
        const isLinked = planned.after.needs.some(({ name }) => posix.basename(name) === posix.basename(library));
        const obstacle = isLinked ? undefined : context.platform.setter.link(tree, planned, library);
        if (!obstacle) continue;
        const cause = `it can be given no variables, because ${obstacle.cause}`;
        if (obstacle.isStatic || variables.every(({ verb }) => verb !== 'export'))
          findings.warnings.push(`${planned.path}: ${cause}. ${obstacle.remedy}, ${remedy}`);
        else
          findings.faults.push({
            kind: 'runtime',
            subject: planned.path,
            archs: [planned.before.arch],
            cause,
            remedy: `${obstacle.remedy}, or leave out --env.`,
          });
      }
    }
  }

  /** In place, or with no compiler, the bundle's own copy serves if it has every architecture. */
  private offer(site: Site, programs: readonly Placed<I>[]): string | Failure {
    const { platform, cache, findings, earlier } = this.added.context;
    const path = this.added.place(below(libraryFolderOf(site), platform.setter.fileName));
    const old = fileAt(this.added.tree, path) ?? fileAt(earlier.history.trees.before, path);
    const slices = old ? cache.readMember(path, old, findings.faults) : [];
    const archs = new Map(programs.map(({ image }) => [image.arch, image]));
    if (archs.size === 0) return { cause: 'the bundle has no program that loads libraries', remedy: 'Add one' };
    const isComplete = [...archs.keys()].every((arch) => slices.some((slice) => slice.arch === arch));
    const kept = old && isComplete ? old.source : undefined;
    if (kept) refuseNewerLibrary(kept);
    const sources = [...archs].map(([arch, program]) =>
      remembered(this.sources, below(path, arch), () => {
        const built =
          (!earlier.history.isLeftover(path) && kept) ||
          buildLibrary(platform, program, this.added.context.options.compilerPath);
        return typeof built === 'string' ? built : (kept ?? built);
      }),
    );
    const failure = sources.find((source) => typeof source !== 'string');
    if (failure) return failure;
    if (sources.includes(kept ?? '')) earlier.keep(path);
    for (const [index, arch] of [...archs.keys()].entries()) this.added.offerBinary(path, arch, String(sources[index]));
    return path;
  }
}

/** In an app the library has a fixed place, from which it finds its settings among the resources. */
function libraryFolderOf({ contents, libraries }: Site): string {
  return contents === undefined ? libraries : below(contents, 'Frameworks');
}
