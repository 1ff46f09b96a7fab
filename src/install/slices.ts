import { mkdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { readMachO } from '../formats/macho/read.js';
import { UsageError } from '../support/errors.js';
import { lstatSync } from '../support/files/read.js';
import { treePath } from '../support/files/tree.js';
import { appleArch } from '../universal/inputs.js';
import { merge } from '../universal/merge.js';
import { checkArchitectures } from './architectures.js';
import { belowDestdir, installedPath } from './destdir.js';

export interface Staged<Result> {
  /** Stands for the root of the file system. */
  stage: string;
  results: Result[];
  warnings: string[];
}

/** The `arch` of the one slice of a build that has no toolchain of xbin's. Its code is taken as it is. */
export const NATIVE = 'native';

/**
 * Has `install` fill a new folder below `work` for each slice, as a DESTDIR, checks those, and merges them.
 * `optionsOf` gives the options of the project's bundles, for their `prefer`.
 */
export async function stageSlices<Slice extends { arch: string; build: string }, Result>(
  work: string,
  slices: readonly Slice[],
  prefix: string,
  install: (slice: Slice, folder: string) => Promise<Result>,
  optionsOf: (results: readonly Result[]) => readonly { prefer?: string }[] = () => [],
): Promise<Staged<Result>> {
  const stage = join(work, 'result');
  const folderOf = ({ arch }: Slice): string => (slices.length === 1 ? stage : join(work, arch));
  const runs = slices.map(async (slice) => {
    mkdirSync(folderOf(slice), { recursive: true });
    return install(slice, folderOf(slice));
  });
  // None may still be writing when a failure removes the folder.
  await Promise.allSettled(runs);
  const results = await Promise.all(runs);
  const shown = (path: string): string => installedPath(prefix, path);
  const checked = slices.filter(({ arch }) => arch !== NATIVE);
  const warnings = checkArchitectures(
    checked.map((slice) => ({ folder: folderOf(slice), arch: slice.arch })),
    shown,
  );
  if (slices.length === 1) return { stage, results, warnings };

  const archs = slices.map(({ arch }) => arch);
  const merged = await merge(slices.map(folderOf), stage, {
    archs,
    prefix,
    home: treePath(stage, belowDestdir(stage, prefix)),
    builds: slices.map(({ build }) => build),
    prefer: preferredArch(optionsOf(results), archs),
    shownAs: shown(''),
  });
  warnings.push(...merged.warnings);
  for (const { path, inputs: owners } of merged.unmatched) {
    if (!lstatSync(join(stage, path)).isFile() || !readMachO(join(stage, path))) continue;
    warnings.push(
      `${shown(path)}: the project installs it for ${owners.map((each) => basename(each)).join(', ')} only.`,
    );
  }
  return { stage, results, warnings };
}

function preferredArch(options: readonly { prefer?: string }[], archs: readonly string[]): string | undefined {
  const [arch, other] = new Set(options.flatMap(({ prefer }) => (prefer ? (appleArch(prefer) ?? prefer) : [])));
  if (other !== undefined)
    throw new UsageError(`One bundle has --prefer ${arch} and another ${other}. An install has one merge: give one.`);
  if (arch === undefined || archs.includes(arch)) return arch;
  throw new UsageError(`There is no slice for --prefer ${arch}. Give ${archs.join(' or ')}.`);
}
