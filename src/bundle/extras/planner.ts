import type { Image } from '../../loader/graph.js';
import type { Tree } from '../../support/files/tree.js';
import type { Adopter, AdoptionContext } from '../gather/adopt.js';
import { hostEnvironment } from '../gather/this-machine.js';
import { Installation } from '../model/installation.js';
import type { Layout } from '../model/layout.js';
import { libraryFolders, type Placement, type Relinked } from '../model/platform.js';
import type { Site } from '../model/site.js';
import { parseVariable } from '../model/variables.js';
import { declinedRuntimes, RUNTIMES } from '../runtimes/all.js';
import type { Runtime } from '../runtimes/runtime.js';
import { AddedFiles } from './added-files.js';
import { deployData } from './data.js';
import { Ledger } from './ledger.js';
import { originalsOf } from './originals.js';
import { DATA, USER_VARIABLES } from './record.js';
import { type Round, RuntimeRun } from './runtime-context.js';
import { type Added, addedBy } from './sizes.js';
import { type Trigger, TriggerFinder } from './triggers.js';
import { VariableSetter } from './variables/setter.js';

export interface Deployed {
  /** The files that xbin makes, by tree path. */
  files: Map<string, string | Buffer>;
  /** The data files that are copied in, with their sources. */
  copies: Map<string, string>;
  runtimes: Added[];
}

/** Adds what no header names: the runtimes in use, `--data` and `--env`. */
export class ExtrasPlanner<I extends Image> {
  private readonly added: AddedFiles<I>;
  private readonly ledger: Ledger<I>;
  private readonly setter: VariableSetter<I>;
  private readonly runtimes: Runtime[];
  private readonly finder: TriggerFinder<I>;
  private readonly sites = new Map<string, Site>();
  private readonly deployments = new Map<string, RuntimeRun<I>>();
  /** The binaries that the bundle had before this run. */
  private readonly present: Set<string>;
  private triggers: Trigger<I>[] = [];

  constructor(
    private readonly layout: Layout,
    private readonly before: Tree,
    private readonly context: AdoptionContext<I>,
    adopter: Adopter<I>,
  ) {
    const { platform, members, options } = context;
    const declined = declinedRuntimes(options.noRuntime);
    this.runtimes = RUNTIMES.filter((each) => !declined.includes(each) && (!layout.selection || each.servesStandIns));
    this.finder = new TriggerFinder(platform, this.runtimes);
    this.added = new AddedFiles(layout, before, context, adopter);
    this.ledger = new Ledger(this.added, declined);
    this.setter = new VariableSetter(this.added, this.ledger);

    const roots = [...members.roots].map(([image, path]) => ({ image, path }));
    const folderFor = libraryFolders(platform, layout, members.tree, roots);
    const programs = roots.filter(({ image }) => image.kind === 'executable');
    const sites = new Set(
      (programs.length > 0 ? programs : roots).map(({ path }) => this.siteAt(path, folderFor(path))),
    );
    this.present = new Set(members.list().map(({ image }) => image.path));
    const { sysroot } = hostEnvironment(context.cache, [], options, platform.foldsCase);
    for (const site of options.data?.length ? new Map([...sites].map((each) => [each.root, each])).values() : [])
      this.ledger.add(
        { prefix: site.contents === undefined ? '' : site.prefix },
        DATA,
        deployData(this.added, site, sysroot),
      );
    this.added.adoptBinaries();
  }

  /** Called after each round of gathering, since modules bring more libraries, and those more runtimes. */
  extend(placement: Placement<I>, round: Round<I>): void {
    this.triggers = this.finder.find(placement, (path, libraries) => this.siteAt(path, libraries));
    for (const trigger of this.triggers) this.deploy(trigger, round);
    const programs = placement.placed.filter(({ image }) => image.kind === 'executable');
    for (const { path, libraryFolder } of programs) this.siteAt(path, libraryFolder);
    this.setter.provide([...this.sites.values()], programs, this.triggers);
    this.added.adoptBinaries();
  }

  /** Adds to the planned edits, and reports. */
  finish(placement: Placement<I>, relinked: Relinked<I>[]): Deployed {
    const { platform, options, findings } = this.context;
    const deployments = [...this.deployments.values()];
    const notes = new Set(deployments.flatMap(({ notes }) => notes));
    findings.faults.push(...this.runtimes.flatMap((runtime) => runtime.checkOptions?.(options, notes) ?? []));
    for (const { warnings, faults, openers, site } of deployments) {
      findings.warnings.push(...warnings);
      findings.faults.push(...faults);
      for (const planned of relinked.filter(({ before }) => openers.some((opens) => opens(before))))
        platform.searchFolder?.(placement.tree, planned, site.libraries);
    }
    this.setter.link(relinked);
    this.ledger.close();
    const { written, copied } = this.added;
    return { files: written, copies: copied, runtimes: addedBy(this.ledger.fresh(), placement, this.before, written) };
  }

  private siteAt(path: string, libraries: string): Site {
    const { platform, members, options } = this.context;
    const known = this.sites.get(libraries);
    if (known) return known;
    const site = platform.siteOf(this.layout, members.tree, path, libraries);
    this.sites.set(libraries, site);
    this.added.recordOf(site.prefix);
    const variables = (options.env ?? []).map(parseVariable);
    if (variables.length > 0) this.ledger.add(site, USER_VARIABLES, { binaries: [], files: [], variables });
    return site;
  }

  private deploy(trigger: Trigger<I>, round: Round<I>): void {
    const { runtime, site, libraries, programs, users } = trigger;
    const key = JSON.stringify([runtime.name, site.libraries, [...libraries.keys()][0]?.arch]);
    const last = this.deployments.get(key);
    if (
      last?.libraries.length === libraries.size &&
      last.programs.length === programs.size &&
      last.users.length === users.size
    )
      return;

    const isPresent = [...libraries.keys()].every(({ path }) => this.present.has(path));
    const isKnown = isPresent && this.ledger.isRecorded(site, runtime.name);
    const isAsked = runtime.options?.some((name) => [this.context.options[name] ?? []].flat().length > 0);
    const needsOriginals = !isKnown || isAsked || !this.ledger.isIntact(site, runtime.name);
    const originals = needsOriginals
      ? originalsOf(this.context.platform, trigger, this.layout, this.present, round.environment)
      : [];
    const isSettled = isKnown && !isAsked && originals.length === 0;
    if (isSettled && !runtime.followsProject) return;

    const near = new Installation(
      [...originals, ...[...libraries.keys()].map(({ path }) => path)],
      round.environment.sysroot,
    );
    const isWanted = (name: string): boolean => this.runtimes.some((each) => each.name === name);
    const deployment = new RuntimeRun(trigger, near, this.added, round, isWanted, isSettled);
    runtime.deploy(deployment);
    // What lies near a library in the bundle says nothing of what its installation lacked.
    const isRenewed = !isKnown || originals.length > 0;
    if (!isRenewed) deployment.warnings.length = 0;
    this.deployments.set(key, deployment);
    this.ledger.add(site, runtime.name, deployment.part, isRenewed);
  }
}
