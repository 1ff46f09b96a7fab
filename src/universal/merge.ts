import { join, resolve } from 'node:path';
import { UsageError } from '../support/errors.js';
import { FaultsError } from '../support/fault.js';
import { isFolder, realPath } from '../support/files/paths.js';
import { realpathSync, statSync } from '../support/files/read.js';
import { appleArch, type InputTree, readInputTree, requireMachO } from './inputs.js';
import { joinSlices } from './join-slices.js';
import { type MergeReport, mergeTrees } from './merge-trees.js';
import { changeFolder, reseal, sliceWriter, writeWholeFile } from './output.js';
import { forgetBuildFolders } from './prefix/build-folders.js';
import { type Configured, relocate } from './prefix/relocate.js';

export interface MergeOptions {
  /** The input, by path or by architecture, whose version is taken where the inputs conflict. */
  prefer?: string;
}

/** What a build knows and a user need not say. */
export interface BuildMergeOptions extends MergeOptions, Configured {
  /** The architecture of each input. */
  archs?: readonly string[];
  /** A fixup follows, so sealing now would be wasted. */
  unsigned?: boolean;
  /** The folder that each input was built in. */
  builds?: readonly string[];
  /** The folder that the result will end up as. Messages name that, since a build's inputs are temporary. */
  shownAs?: string;
}

export interface MergeResult extends MergeReport {
  path: string;
  /** Package files that named their prefix, and now find it from their own place. */
  relocated: string[];
  warnings: string[];
}

/** Joins builds for different architectures: files, apps or whole install trees. */
export async function merge(
  inputs: readonly string[],
  out: string,
  options: BuildMergeOptions = {},
): Promise<MergeResult> {
  const roots = inputs.map((input) => realpathSync(input));
  const folders = roots.filter(isFolder);
  if (roots.length === 0) throw new UsageError('There is nothing to merge. Give files or folders.');
  if (folders.length === 0) return mergeFiles(roots, out, options);
  if (folders.length < roots.length)
    throw new UsageError(`${folders[0]} is a folder, and other inputs are files. Give one kind.`);
  return changeFolder(out, roots, (tree, transaction) => {
    const trees = roots.map((root, index) => readInput(root, options.archs?.[index], options.shownAs));
    const relocated = trees.flatMap((input) => relocate(input.root, input.tree, transaction, options));
    const unusable = trees.flatMap((input) => forgetBuildFolders(input.tree, options.builds ?? [], transaction));
    const report = mergeTrees(trees, preferredInput(trees, options), tree, transaction, options.shownAs);
    // A build verifies its result itself.
    const warnings = [
      ...[...new Set(unusable)].map(
        (path) =>
          `${join(options.shownAs ?? '', path)} sends its users into the build folder. Install what it names there.`,
      ),
      ...(options.archs ? [] : missingSlices(trees)),
      ...(options.unsigned ? [] : reseal(tree, transaction)),
    ];
    return { path: transaction.root, ...report, relocated: [...new Set(relocated)], warnings };
  });
}

function readInput(root: string, arch: string | undefined, shownAs = ''): InputTree {
  if (arch === undefined) return readInputTree(root);
  return { ...readInputTree(root, [arch]), nameOf: (path) => `${join(shownAs, path)} (${arch})` };
}

/** A binary that every input has may still lack an architecture, as when one build ignored its target. */
function missingSlices(inputs: readonly InputTree[]): string[] {
  const wanted = [...new Set(inputs.flatMap(({ archs }) => archs))];
  return [...(inputs[0]?.binaries.keys() ?? [])].flatMap((path) => {
    const files = inputs.flatMap(({ binaries }) => binaries.get(path) ?? []);
    const absent = wanted.filter((arch) => !files.some(({ slices }) => slices.some((slice) => slice.arch === arch)));
    if (inputs.length === 1 || files.length < inputs.length || absent.length === 0) return [];
    return `${path} has no ${absent.join(' or ')} code in any input. Check how it was built.`;
  });
}

async function mergeFiles(paths: readonly string[], out: string, options: MergeOptions): Promise<MergeResult> {
  const inputs = paths.map((root) => {
    const file = requireMachO(root);
    return { root, file, archs: file.slices.map(({ arch }) => arch) };
  });
  const preferred = preferredInput(inputs, options);
  const slices = joinSlices(
    out,
    inputs.map((input) => ({ ...input, preferred: input === preferred })),
  );
  if (!Array.isArray(slices)) throw new FaultsError([slices], 'nothing was merged');
  const mode = paths.reduce((modes, path) => modes | (statSync(path).mode & 0o777), 0o200);
  await writeWholeFile(out, mode, sliceWriter(slices));
  return { path: resolve(out), merged: [resolve(out)], headers: [], unmatched: [], relocated: [], warnings: [] };
}

function preferredInput<T extends { root: string; archs: readonly string[] }>(
  inputs: readonly T[],
  { prefer }: MergeOptions,
): T | undefined {
  if (prefer === undefined) return undefined;
  const arch = appleArch(prefer) ?? prefer;
  const input =
    inputs.find(({ root }) => root === realPath(prefer)) ?? inputs.find(({ archs }) => archs.includes(arch));
  if (input) return input;
  throw new UsageError(`--prefer ${prefer} names no input. Give the path or the architecture of one.`);
}
