// Finds files that two slices write differently. Any program may write them, so they are known by their effect: the
// slices take turns, and what the first one wrote in its turn must hold the same bytes after another's.

import { basename, join, sep } from 'node:path';
import { XbinError } from '../../support/errors.js';
import { statIfAny } from '../../support/files/if-readable.js';
import { RESULT_MARKERS } from '../../support/files/markers.js';
import { stampOf } from '../../support/files/stamp.js';
import { filesBelow } from '../../support/files/walk.js';
import { readRecord, writeRecord } from '../../support/records/versioned.js';
import { count } from '../../support/text/words.js';
import { inputsOf } from './inputs.js';
import { changeSince, type Version, versionOf } from './versions.js';

export interface Watched {
  source: string;
  /** The first slice's build folder. */
  build: string;
  /** A file in which the findings last from run to run. */
  record: string;
  /** Where such a file belongs, in the build system's terms, as "Write it below CMAKE_CURRENT_BINARY_DIR". */
  remedy: string;
  /** Files and folders that the first slice reads although no build rule names them, such as those it installs. */
  alsoRead?: readonly string[];
}

interface Findings {
  /** What the first slice's build reads, as of the time `listed`. */
  inputs: string[];
  listed: number;
  /** What the first slice wrote in its turn. */
  written: Record<string, Version>;
  /** Files that two slices have both written, so far alike. */
  common: string[];
  clashes: Record<string, { stamp: string; slices: string }>;
}

/** Projects put these in the source folder for people and editors. */
const FOR_PEOPLE = /^compile_commands\.json$|\.log$/;
/** File times come from a coarser clock than ours, and some file systems round them. */
const CLOCK_SLACK_MS = 2000;
const SHOWN_FILES = 10;

export class SharedFiles {
  private readonly findings: Findings;

  constructor(private readonly project: Watched) {
    this.findings = readRecord(project.record) ?? { inputs: [], listed: 0, written: {}, common: [], clashes: {} };
  }

  /** The files that the next `checkWrites()` will look at. */
  get written(): string[] {
    return Object.keys(this.findings.written);
  }

  /** The files that two slices were seen to write alike. */
  get common(): readonly string[] {
    return this.findings.common;
  }

  /** Learns what the first slice has read so far. Returns the files that are new to it. */
  listInputs(): string[] {
    const known = new Set(this.findings.inputs);
    const listed = Date.now() - CLOCK_SLACK_MS;
    const read = [...inputsOf(this.project.build, this.findings.listed), ...(this.project.alsoRead ?? [])];
    const added = [...new Set(read)].filter((path) => !known.has(path));
    Object.assign(this.findings, { inputs: [...known, ...added], listed });
    this.save();
    return added;
  }

  /** The source files and inputs that were written from the file time `since` on. */
  changedSince(since: number): string[] {
    const { source, build, alsoRead = [] } = this.project;
    const skips = (folder: string, names: () => string[]): boolean =>
      // The build folder may be the source folder itself.
      [build, join(build, 'xbin')].includes(folder) ||
      /^(\.|(node_modules|CMakeFiles)$)/.test(basename(folder)) ||
      names().some((name) => RESULT_MARKERS.includes(name));
    const folders = [source, ...alsoRead.filter((path) => statIfAny(path)?.isDirectory())];
    const files = new Set([...folders.flatMap((folder) => filesBelow(folder, skips)), ...this.findings.inputs]);
    return [...files].filter((path) => {
      const stat = statIfAny(path);
      return stat !== undefined && !stat.isDirectory() && stat.ctimeMs >= since;
    });
  }

  /** Call it between the first slice's turn, which began at the file time `since`, and another's. */
  noteWrites(since: number): void {
    const { written, common } = this.findings;
    // What is still noted is from a run that was interrupted, and has not been checked.
    for (const path of [...common.filter((it) => !written[it]), ...this.changedSince(since)]) {
      const version = versionOf(path);
      if (version) written[path] = version;
    }
    this.save();
  }

  /**
   * Call it after the turn of `other`, also if that failed. Throws for a file that the first slice reads, and returns
   * warnings of the rest. Before a first build, nobody knows what is read: pass `mayReadAll`.
   */
  checkWrites(first: string, other: string, mayReadAll = false): string[] {
    const { written, common } = this.findings;
    const slices = `${first} and ${other}`;
    const clashing: string[] = [];
    const warnings: string[] = [];
    for (const [path, version] of Object.entries(written)) {
      const change = changeSince(path, version);
      if (change === 'same' && !common.includes(path)) common.push(path);
      if (change !== 'different' && change !== 'appended') continue;
      // What only grows is a log, perhaps of this very build.
      const matters = change === 'different' && !FOR_PEOPLE.test(basename(path));
      if (this.isRead(path) || (matters && mayReadAll)) clashing.push(path);
      else if (matters) warnings.push(`${path}: ${slices} both write it, so it is now for ${other} only.`);
    }
    this.refuse(clashing, slices);
    return warnings;
  }

  /** Call it when every slice has had its turn. */
  endRound(): void {
    this.findings.written = {};
    this.save();
  }

  /** Throws if there are any, and so does `refuseEarlier()` from now on. */
  refuse(paths: readonly string[], slices: string): void {
    for (const path of paths) this.findings.clashes[path] = { stamp: stampOf(path), slices };
    if (paths.length > 0) this.findings.written = {};
    this.save();
    if (paths.length > 0)
      throw sharedFileError(
        paths.map((path) => [path, slices]),
        this.project.remedy,
      );
  }

  /** A second run finds the file up to date and writes nothing, but would build with the wrong one. */
  refuseEarlier(): void {
    const left = Object.entries(this.findings.clashes).filter(
      ([path, { stamp }]) => stampOf(path) === stamp && this.isRead(path),
    );
    if (left.length > 0)
      throw sharedFileError(
        left.map(([path, { slices }]) => [path, slices]),
        this.project.remedy,
      );
  }

  isRead(path: string): boolean {
    const { alsoRead = [] } = this.project;
    return (
      this.findings.inputs.some((input) => input === path || input.startsWith(path + sep)) ||
      alsoRead.some((read) => path === read || path.startsWith(read + sep))
    );
  }

  private save(): void {
    writeRecord(this.project.record, this.findings);
  }
}

/** `causes` say of each file who writes it. `remedy` says where it belongs. */
export function sharedFileError(
  causes: readonly (readonly [path: string, slices: string])[],
  remedy: string,
): XbinError {
  const lines = causes.map(([path, slices]) => `${path}: ${slices} write this file differently.`).sort();
  const more = lines.splice(SHOWN_FILES).length;
  if (more > 0) lines.push(`The same goes for ${count(more, 'more file')}.`);
  return new XbinError(
    `${lines.join('\n')}\nOne slice would be built with the other's. ${remedy}, and delete this copy. ` +
      'If it was you who changed it while the build ran, save it once more.',
  );
}
