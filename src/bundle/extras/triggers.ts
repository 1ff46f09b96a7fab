import { posix } from 'node:path';
import type { Image } from '../../loader/graph.js';
import { remembered } from '../../support/lists.js';
import type { Loading, Placement } from '../model/platform.js';
import type { Site } from '../model/site.js';
import type { Runtime, User } from '../runtimes/runtime.js';

/** A runtime that the binaries of one site use, on one architecture. */
export interface Trigger<I extends Image> {
  runtime: Runtime;
  site: Site;
  /** Each with the name that it is linked by, who links it, and where that led. */
  libraries: Map<I, { name: string; from?: I; foundAt?: string }>;
  users: Map<I, User>;
  programs: Set<string>;
  /** No header says which program loads a plugin, so then any may need the runtime. */
  isThroughPlugin: boolean;
}

export function shortName(path: string): string {
  return posix.basename(path).replace(/^lib/i, '');
}

/** Finds the runtimes in use. What it learns of a name or a binary holds for every round. */
export class TriggerFinder<I extends Image> {
  private readonly byName = new Map<string, Runtime[]>();
  private readonly byImage = new Map<I, Runtime[]>();
  private readonly users = new Map<I, User>();

  constructor(
    private readonly platform: Loading<I>,
    private readonly runtimes: readonly Runtime[],
  ) {}

  find({ placed, processes }: Placement<I>, siteAt: (path: string, libraries: string) => Site): Trigger<I>[] {
    const places = new Map(placed.toReversed().map((each) => [each.image, each]));
    const triggers = new Map<string, Trigger<I>>();
    for (const { root, host, edges } of this.runtimes.length > 0 ? processes : []) {
      const place = places.get(root);
      if (!place) continue;
      const program = root.kind === 'executable' ? place : host && places.get(host.root);
      const note = (runtime: Runtime, library: I, link: { name: string; from?: I; foundAt?: string }): void => {
        const site = siteAt(place.path, place.libraryFolder);
        const key = JSON.stringify([runtime.name, site.libraries, root.arch]);
        const trigger = triggers.get(key) ?? {
          runtime,
          site,
          libraries: new Map(),
          users: new Map(),
          programs: new Set(),
          isThroughPlugin: false,
        };
        triggers.set(key, trigger);
        if (!trigger.libraries.has(library)) trigger.libraries.set(library, link);
        if (link.from) trigger.users.set(link.from, this.user(link.from));
        if (program?.libraryFolder === site.libraries) trigger.programs.add(program.path);
        trigger.isThroughPlugin ||= root.kind !== 'executable';
      };
      for (const runtime of this.runtimesIn(root)) note(runtime, root, { name: root.path });
      for (const { name, from, to, foundAt } of edges) {
        if (!to) continue;
        for (const runtime of this.runtimesIn(to)) note(runtime, to, { name, from, foundAt });
        for (const runtime of this.runtimesNamed(name))
          if (runtime.counts?.(this.user(from)) ?? true) note(runtime, to, { name, from, foundAt });
      }
    }
    const order = ({ runtime }: Trigger<I>): number => this.runtimes.indexOf(runtime);
    return [...triggers.values()].sort((left, right) => order(left) - order(right));
  }

  private runtimesNamed(name: string): Runtime[] {
    return remembered(this.byName, name, () => {
      const short = shortName(name);
      return this.runtimes.filter(({ library }) => library?.test(short));
    });
  }

  private runtimesIn(image: I): Runtime[] {
    return remembered(this.byImage, image, () => this.runtimes.filter(({ isIn }) => isIn?.(image)));
  }

  private user(image: I): User {
    return remembered(this.users, image, () => {
      let symbols: string[] | undefined;
      const answers = new Map<RegExp, boolean>();
      const imports = (pattern: RegExp): boolean =>
        remembered(answers, pattern, () => {
          symbols ??= this.platform.importedSymbols(image);
          return symbols.some((symbol) => pattern.test(symbol));
        });
      return { name: shortName(image.path), isProgram: image.kind === 'executable', imports };
    });
  }
}
