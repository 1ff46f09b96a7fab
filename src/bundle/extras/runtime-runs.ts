import type { Part } from '../../formats/manifest.js';
import { copiesIn, SEARCHED } from '../../formats/manifest.js';
import type { Image } from '../../loader/graph.js';
import { Installation } from '../model/installation.js';
import type { Relinked } from '../model/platform.js';
import type { Site } from '../model/site.js';
import type { Runtime } from '../runtimes/runtime.js';
import type { AddedFiles } from './added-files.js';
import type { Manifest } from './manifest.js';
import { originalsOf } from './originals.js';
import type { Round } from './runtime-context.js';
import { isGiven, RuntimeRun } from './runtime-context.js';
import type { Trigger } from './triggers.js';

/** Decides for each runtime in use whether it is deployed anew or keeps what an earlier run gave it. */
export class RuntimeRuns<I extends Image> {
  private readonly runs = new Map<string, RuntimeRun<I>>();
  /** The binaries that the bundle had before this run. */
  private readonly present: Set<string>;

  constructor(
    private readonly wanted: readonly Runtime[],
    private readonly added: AddedFiles<I>,
    private readonly manifest: Manifest<I>,
  ) {
    this.present = new Set(added.context.members.list().map(({ image }) => image.path));
  }

  /** Reports, and lets the binaries that open modules by name find them. */
  finish(relinked: readonly Relinked<I>[]): void {
    const { platform, options, findings } = this.added.context;
    const runs = [...this.runs.values()];
    const notes = new Set(runs.flatMap(({ notes }) => notes));
    findings.faults.push(...this.wanted.flatMap((runtime) => runtime.checkOptions?.(options, notes) ?? []));
    for (const { warnings, faults, openers, site } of runs) {
      findings.warnings.push(...warnings);
      findings.faults.push(...faults);
      for (const planned of relinked.filter(({ before }) => openers.some((opens) => opens(before))))
        platform.searchFolder?.(this.added.tree, planned, site.libraries);
    }
  }

  deploy(trigger: Trigger<I>, round: Round<I>): void {
    const { runtime, site, libraries, programs, users } = trigger;
    const { platform, earlier, options } = this.added.context;
    const { history } = earlier;
    const key = JSON.stringify([runtime.name, site.libraries, [...libraries.keys()][0]?.arch]);
    const last = this.runs.get(key);
    if (
      last?.libraries.length === libraries.size &&
      last.programs.length === programs.size &&
      last.users.length === users.size
    )
      return;

    const isCopy = (file: string): boolean => history.copyAt(file) !== undefined;
    const isPresent = (file: string): boolean => this.present.has(file) || isCopy(file);
    const recorded = this.manifest.recorded(site.prefix).filter(({ name }) => name === runtime.name);
    const isKnown = recorded.length > 0 && [...libraries.keys()].every(({ path }) => isPresent(path));
    const isAsked = runtime.options?.some((name) => isGiven(options, name)) ?? false;
    const isIntact = recorded.flatMap(copiesIn).every(([path]) => history.wasThere(path));
    const isSought = !isKnown || isAsked || !isIntact || recorded.some((part) => earlier.isRenewed(part));
    const found = isSought
      ? originalsOf(platform, trigger, this.added.layout, isPresent, round.environment)
      : new Map<I, string[]>();
    const originals = [...found.values()].flat();

    // Without its installation, or without the options that chose its files, a runtime keeps what it has.
    const isInReach = originals.length > 0 && [...found].every(([{ path }, each]) => each.length > 0 || !isCopy(path));
    const hadSearch = this.manifest
      .recorded(site.prefix)
      .some((part) => part.name === SEARCHED && history.covers(part));
    const chosenBy = [
      ...recorded.filter((part) => history.covers(part)).flatMap((part) => part.options),
      ...(hadSearch ? ['search'] : []),
    ];
    const lacksOptions = recorded.length > 0 && chosenBy.some((name) => !isGiven(options, name));
    const isKept = lacksOptions ? isIntact && !isAsked : isKnown && !isAsked && originals.length === 0;
    if (lacksOptions || !isInReach) for (const part of recorded) this.keep(site, part);
    if (isKept && !runtime.followsProject) return;

    const homes = [...libraries.keys()]
      .map(({ path }) => path)
      .filter((path) => originals.length === 0 || !isCopy(path));
    const installation = new Installation(
      [...originals, ...homes],
      round.environment.sysroot,
      (file) => originals.length > 0 && isCopy(file),
    );
    const isWanted = (name: string): boolean => this.wanted.some((each) => each.name === name);
    const run = new RuntimeRun(trigger, installation, this.added, round, isWanted, isKept);
    runtime.deploy(run);
    // What lies near a library in the bundle says nothing of what its installation lacked.
    if (isKnown && originals.length === 0) run.warnings.length = 0;
    this.runs.set(key, run);
    this.manifest.add(site.prefix, run.part);
  }

  /** A program that uses what was deployed for another has a claim to it too. */
  private keep(site: Site, part: Part): void {
    this.added.context.earlier.keepPart(part);
    for (const path of part.binaries.keys()) this.added.context.members.addRootsWithin(path);
    if (this.added.layout.lone !== undefined && !this.added.history.answersFor(part))
      this.manifest.add(site.prefix, part);
  }
}
