import { posix } from 'node:path';
import type { Image } from '../../../loader/graph.js';
import { below, fileAt, relativePath } from '../../../support/files/tree.js';
import type { Placed, Relinked } from '../../model/platform.js';
import type { Site } from '../../model/site.js';
import { listVariables, SETTINGS_FILE, settingsText, type Variable } from '../../model/variables.js';
import type { AddedFiles } from '../added-files.js';
import type { Ledger } from '../ledger.js';
import { SETTINGS, USER_VARIABLES } from '../record.js';
import type { Trigger } from '../triggers.js';
import { buildLibrary } from './build.js';

interface Need {
  site: Site;
  variables: Variable[];
  programs: string[];
  /** Absent if it could not be built. */
  library?: string;
}

/** Gives the programs that need variables a small library, which sets them when they start. */
export class VariableSetter<I extends Image> {
  private needs: Need[] = [];
  private readonly sources = new Map<string, string | undefined>();

  constructor(
    private readonly added: AddedFiles<I>,
    private readonly ledger: Ledger<I>,
  ) {}

  /** Offers the library to each site that needs it. */
  provide(sites: readonly Site[], programs: readonly Placed<I>[], triggers: readonly Trigger<I>[]): void {
    this.needs = sites.flatMap((site) => {
      const variablesOf = (name: string): Variable[] => this.ledger.part(site.prefix, name).variables;
      const own = variablesOf(USER_VARIABLES);
      const asking = triggers.filter(
        (trigger) => trigger.site === site && variablesOf(trigger.runtime.name).length > 0,
      );
      if (own.length + asking.length === 0) return [];
      const variables = [
        ...this.ledger
          .names(site.prefix)
          .filter((name) => name !== USER_VARIABLES)
          .flatMap(variablesOf),
        ...own,
      ];
      const needing = programs.filter(
        ({ path, libraryFolder }) =>
          libraryFolder === site.libraries &&
          (own.length > 0 || asking.some((trigger) => trigger.isThroughPlugin || trigger.programs.has(path))),
      );
      const dynamic = needing.filter(({ image }) => image.needs.length > 0);
      return { site, variables, programs: needing.map(({ path }) => path), library: this.offer(site, dynamic) };
    });
  }

  link(relinked: readonly Relinked<I>[]): void {
    const { tree, context } = this.added;
    const { findings } = context;
    for (const { site, variables, programs, library } of this.needs) {
      const remedy = `or have whatever starts it set: ${listVariables(variables)}`;
      if (library === undefined) {
        const [cause, subpath] = relinked.some(({ path, before }) => programs.includes(path) && before.needs.length > 0)
          ? ['no C compiler for the target was found', 'Install one, name one in $XBIN_CC']
          : ['the bundle has no program that loads libraries', 'Add one'];
        findings.warnings.push(`No variable will be set, because ${cause}. ${subpath}, ${remedy}`);
        continue;
      }
      const settings = this.added.place(
        below(site.contents === undefined ? site.libraries : site.prefix, SETTINGS_FILE),
      );
      this.added.write(settings, settingsText(relativePath(libraryFolderOf(site), site.root), variables));
      this.ledger.add(site, SETTINGS, { binaries: [library], files: [settings], variables: [] });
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

  /** The bundle's own copy serves if it has every architecture, so a later fixup needs no compiler. */
  private offer(site: Site, programs: readonly Placed<I>[]): string | undefined {
    const { platform, cache, findings } = this.added.context;
    const path = this.added.place(below(libraryFolderOf(site), platform.setter.fileName));
    const old = fileAt(this.added.tree, path);
    const slices = old ? cache.readMember(path, old, findings.faults) : [];
    const archs = new Map(programs.map(({ image }) => [image.arch, image]));
    const isComplete = [...archs.keys()].every((arch) => slices.some((slice) => slice.arch === arch));
    for (const [arch, program] of archs) {
      const key = below(path, arch);
      if (!this.sources.has(key)) this.sources.set(key, isComplete ? old?.source : buildLibrary(platform, program));
    }
    const sources = [...archs.keys()].map((arch) => [arch, this.sources.get(below(path, arch))] as const);
    if (sources.length === 0 || sources.some(([, source]) => source === undefined)) return undefined;
    for (const [arch, source = ''] of sources) this.added.offerBinary(path, arch, source);
    return path;
  }
}

/** In an app the library has a fixed place, from which it finds its settings among the resources. */
function libraryFolderOf({ contents, libraries }: Site): string {
  return contents === undefined ? libraries : below(contents, 'Frameworks');
}
