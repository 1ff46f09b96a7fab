import { join } from 'node:path';
import type { Transaction } from '../support/changes/transaction.js';
import { type Fault, FaultsError } from '../support/fault.js';
import { sameContent } from '../support/files/same-content.js';
import { addEntry, type Entry, type FileEntry, folderOf, type Tree } from '../support/files/tree.js';
import { describeDifference } from './difference.js';
import { isHeader } from './harmless/headers.js';
import { isFinderFile, joinHarmless } from './harmless/join.js';
import type { InputTree } from './inputs.js';
import { joinSlices, PREFER_REMEDY } from './join-slices.js';
import { sliceWriter } from './output.js';

export interface MergeReport {
  /** Binaries and archives whose slices were joined. */
  merged: string[];
  /** Headers that now select by architecture. */
  headers: string[];
  /** Files that not every input has. They were kept. */
  unmatched: { path: string; inputs: string[] }[];
}

interface Version<E = Entry> {
  input: InputTree;
  entry: E;
}

/** An entry to take as it is, or how to write a new file. */
type Outcome =
  Entry | { type: 'new'; mode: number; list?: 'merged' | 'headers'; content: Buffer | ((staged: string) => void) };

const SEAL = /(^|\/)_CodeSignature(\/|$)/;

/** Lays the merged inputs over `result`. Every conflict is found before anything is written. */
export function mergeTrees(
  inputs: readonly InputTree[],
  preferred: InputTree | undefined,
  result: Tree,
  transaction: Transaction,
  shownAs = '',
): MergeReport {
  const report: MergeReport = { merged: [], headers: [], unmatched: [] };
  const outcomes = new Map<string, Outcome>();
  const faults: Fault[] = [];
  for (const path of new Set(inputs.flatMap(({ tree }) => [...tree.keys()]))) {
    if (path.includes('/') && outcomes.get(folderOf(path))?.type !== 'folder') continue;
    const versions = inputs.flatMap((input) => {
      const entry = input.tree.get(path);
      return entry ? [{ input, entry }] : [];
    });
    if (versions.length < inputs.length && isFinderFile(path)) continue;
    const outcome = decide(path, versions, preferred);
    if (outcome === undefined) continue;
    if ('remedy' in outcome) faults.push({ ...outcome, subject: join(shownAs, path) });
    else outcomes.set(path, outcome);
    if (versions.length < inputs.length && versions[0]?.entry.type !== 'folder' && !SEAL.test(path)) {
      report.unmatched.push({ path, inputs: versions.map(({ input }) => input.root) });
    }
  }
  if (faults.length > 0) throw new FaultsError(faults, 'nothing was merged');
  for (const [path, outcome] of outcomes) {
    if (outcome.type !== 'new') addEntry(result, path, outcome);
    else {
      transaction.stage(result, path, outcome.mode, outcome.content);
      if (outcome.list) report[outcome.list].push(path);
    }
  }
  return report;
}

function decide(
  path: string,
  versions: readonly Version[],
  preferred: InputTree | undefined,
): Outcome | Fault | undefined {
  const [first] = versions;
  const other = first && versions.find(({ entry }) => !isIdentical(first.entry, entry));
  if (!first || !other) return first?.entry;
  // Seals differ by construction, and the result is signed again.
  if (SEAL.test(path) || isFinderFile(path)) return undefined;
  const files = versions.filter((version): version is Version<FileEntry> => version.entry.type === 'file');
  const joined = files.length === versions.length ? joinFiles(path, files, preferred) : undefined;
  if (joined) return joined;
  const choice = versions.find(({ input }) => input === preferred);
  if (choice) return choice.entry;
  const describe = ({ input, entry }: Version): string =>
    `${input.nameOf(path)} is a ${entry.type === 'link' ? `link to ${entry.target}` : entry.type}`;
  const details =
    first.entry.type === 'file' && other.entry.type === 'file'
      ? describeDifference(
          { name: first.input.nameOf(path), source: first.entry.source },
          { name: other.input.nameOf(path), source: other.entry.source },
        )
      : [first, other].map(describe);
  const unknown = isHeader(path) ? files.find(({ input }) => input.archs.length === 0)?.input.root : undefined;
  if (unknown !== undefined)
    details.push(
      `It cannot select by architecture: no Mach-O file tells that of ${unknown}, nor a name like stage-arm64.`,
    );
  return {
    kind: 'conflict',
    subject: path,
    archs: [],
    cause: 'it differs between the inputs',
    details,
    remedy: PREFER_REMEDY,
  };
}

function isIdentical(left: Entry, right: Entry): boolean {
  if (left === right) return true;
  if (left.type === 'file' && right.type === 'file') return sameContent(left.source, right.source);
  return left.type === 'link' && right.type === 'link' ? left.target === right.target : left.type === right.type;
}

function joinFiles(
  path: string,
  files: readonly Version<FileEntry>[],
  preferred: InputTree | undefined,
): Outcome | Fault | undefined {
  const mode = files.reduce((modes, { entry }) => modes | entry.mode, 0);
  const sources = files.flatMap(({ input }) => {
    const file = input.binaries.get(path);
    return file ? [{ file, name: input.nameOf(path), archs: input.archs, preferred: input === preferred }] : [];
  });
  if (sources.length === files.length) {
    const slices = joinSlices(path, sources);
    if (!Array.isArray(slices)) return slices;
    return { type: 'new', mode, list: 'merged', content: sliceWriter(slices) };
  }
  const joined = joinHarmless(
    path,
    files.map(({ input, entry }) => ({ archs: input.archs, entry })),
  );
  return joined && { type: 'new', mode, ...joined };
}
