import type { Part } from '../../formats/manifest.js';
import {
  isLibraries,
  joinParts,
  LIBRARIES,
  NOTICES,
  newPart,
  PLUGINS,
  SEARCHED,
  USER_VARIABLES,
} from '../../formats/manifest.js';
import type { Image } from '../../loader/graph.js';
import { physical } from '../../support/files/tree.js';
import { addTo, remembered } from '../../support/lists.js';
import type { Adopter, AdoptionContext } from '../gather/adopt.js';
import type { Member } from '../gather/gathered-binaries.js';
import { adoptPlugins } from '../gather/plugins.js';
import { hostEnvironment } from '../gather/this-machine.js';
import type { Layout } from '../model/layout.js';
import { libraryFolders, type Placement, type Relinked } from '../model/platform.js';
import type { Site } from '../model/site.js';
import { parseVariable } from '../model/variables.js';
import { declinedRuntimes, RUNTIMES } from '../runtimes/all.js';
import { AddedFiles } from './added-files.js';
import { deployData } from './data.js';
import { Manifest } from './manifest.js';
import { rememberRun } from './remember.js';
import type { Round } from './runtime-context.js';
import { RuntimeRuns } from './runtime-runs.js';
import { type Added, addedBy } from './sizes.js';
import { type Trigger, TriggerFinder } from './triggers.js';
import { VariableSetter } from './variables/setter.js';

export interface Extras {
  /** The files that xbin makes, by tree path. */
  files: Map<string, string | Buffer>;
  /** The data files that are copied in, with their sources. */
  copies: Map<string, string>;
  runtimes: Added[];
  /** To call once the result is in place. */
  remember(): void;
}

/** Adds what no header names: the runtimes in use, `--plugin`, `--data` and `--env`. It also keeps the manifest. */
export class ExtrasPlanner<I extends Image> {
  private readonly added: AddedFiles<I>;
  private readonly manifest: Manifest<I>;
  private readonly setter: VariableSetter<I>;
  private readonly finder: TriggerFinder<I>;
  private readonly sites = new Map<string, Site>();
  private readonly runs: RuntimeRuns<I>;
  private readonly prefixOf: (path: string) => string;
  private triggers: Trigger<I>[] = [];

  constructor(
    private readonly layout: Layout,
    private readonly context: AdoptionContext<I>,
    private readonly adopter: Adopter<I>,
  ) {
    const { platform, members, earlier, options } = context;
    const declined = declinedRuntimes(options.noRuntime);
    const runtimes = RUNTIMES.filter((each) => !declined.includes(each) && (!layout.selection || each.servesStandIns));
    this.finder = new TriggerFinder(platform, runtimes);
    this.added = new AddedFiles(layout, context, adopter);

    const roots = [...members.roots].map(([image, path]) => ({ image, path }));
    const folderFor = libraryFolders(platform, layout, members.tree, roots);
    this.prefixOf = (path) =>
      physical(members.tree, platform.siteOf(layout, members.tree, path, folderFor(path)).prefix);
    const own = roots.filter(({ path }) => path === layout.lone || !earlier.history.copyAround(path));
    const owners = new Map<string, string[]>();
    this.manifest = new Manifest(this.added, (folder) =>
      remembered(owners, folder, () => {
        const here = own.filter(({ path }) => this.prefixOf(path) === physical(members.tree, folder));
        return [...new Set(leading(here.length > 0 ? here : own))].sort();
      }),
    );
    this.setter = new VariableSetter(this.added, this.manifest);

    const sites = leading(roots).map((path) => this.siteAt(path, folderFor(path)));
    this.runs = new RuntimeRuns(runtimes, this.added, this.manifest);
    const { sysroot } = hostEnvironment(context.cache, [], options, platform.foldsCase);
    for (const site of options.data?.length ? new Map(sites.map((each) => [each.root, each])).values() : [])
      this.manifest.add(site.contents === undefined ? '' : site.prefix, deployData(this.added, site, sysroot));
    this.added.adoptBinaries();
    for (const [path, sources] of adoptPlugins(layout, context, adopter)) this.record(PLUGINS, path, sources);
    // Beside a lone binary, only the manifest tells that they are the bundle's.
    const kept = [...earlier.history.manifests.values()]
      .flat()
      .filter((part) => !isLibraries(part) && earlier.history.answersFor(part));
    for (const path of kept.flatMap(({ binaries }) => [...binaries.keys()])) members.addRootsWithin(path);
  }

  /** Called after each round of gathering, since modules bring more libraries, and those more runtimes. */
  extend(placement: Placement<I>, round: Round<I>): void {
    this.triggers = this.finder.find(placement, (path, libraries) => this.siteAt(path, libraries));
    for (const trigger of this.triggers) this.runs.deploy(trigger, round);
    const programs = placement.placed.filter(({ image }) => image.kind === 'executable');
    for (const { path, libraryFolder } of programs) this.siteAt(path, libraryFolder);
    this.setter.provide([...this.sites.values()], programs, this.triggers);
    this.added.adoptBinaries();
  }

  /** Adds to the planned edits, and reports. */
  finish(relinked: Relinked<I>[]): void {
    this.runs.finish(relinked);
    this.setter.link(relinked);
  }

  /** Closes the manifest. `notices` are the path and the text of the licences, if they were asked for. */
  close(placement: Placement<I>, notices?: [string, string]): Extras {
    const { history, written, copied } = this.added;
    if (notices) {
      this.added.write(...notices);
      this.manifest.add(this.prefixOf(notices[0]), newPart(NOTICES, { files: new Map([[notices[0], []]]) }));
    }
    this.recordLibraries(placement);
    const manifests = this.manifest.close();
    return {
      files: written,
      copies: copied,
      runtimes: addedBy(this.manifest.deployed(), placement, history.trees.before, written),
      remember: rememberRun(this.context, manifests),
    };
  }

  /** Those that this run has copied, and those of earlier runs that its binaries load. */
  private recordLibraries({ placed }: Placement<I>): void {
    const libraries = new Map<string, [name: string, sources: string[]]>();
    for (const { path } of placed) {
      const copy = this.added.history.copyAround(path);
      const part = copy?.parts.find(isLibraries);
      if (copy && part) libraries.set(copy.path, [part.name, copy.sources]);
    }
    for (const [path, { sources, isSearched }] of this.adopter.libraries)
      if (this.added.tree.has(path)) libraries.set(path, [isSearched ? SEARCHED : LIBRARIES, sources]);
    const parts = new Map<string, Part[]>();
    for (const [path, [name, sources]] of libraries)
      addTo(parts, this.prefixOf(path), newPart(name, { binaries: new Map([[path, sources]]) }));
    for (const [prefix, each] of parts) for (const part of joinParts(each)) this.manifest.add(prefix, part);
  }

  private record(name: string, path: string, sources: string[]): void {
    this.manifest.add(this.prefixOf(path), newPart(name, { binaries: new Map([[path, sources]]) }));
  }

  private siteAt(path: string, libraries: string): Site {
    const { platform, members, options } = this.context;
    return remembered(this.sites, libraries, () => {
      const site = platform.siteOf(this.layout, members.tree, path, libraries);
      this.manifest.add(site.prefix, newPart(USER_VARIABLES, { variables: (options.env ?? []).map(parseVariable) }));
      return site;
    });
  }
}

/** The paths of the programs, or of all if there is no program. */
function leading(members: readonly Member<Image>[]): string[] {
  const programs = members.filter(({ image }) => image.kind === 'executable');
  return (programs.length > 0 ? programs : members).map(({ path }) => path);
}
