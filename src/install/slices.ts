import { mkdirSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { readMachO } from '../formats/macho/read.js';
import { UsageError } from '../support/errors.js';
import { lstatSync } from '../support/files/read.js';
import { treePath } from '../support/files/tree.js';
import { appleArch } from '../universal/inputs.js';
import type { BuildMergeOptions } from '../universal/merge.js';
import { merge } from '../universal/merge.js';
import { checkArchitectures } from './architectures.js';
import { belowDestdir, installedPath } from './destdir.js';
import type { SliceFolder } from './model.js';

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
export async function stageSlices<Slice extends SliceFolder, Result>(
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
  const staged = slices.map((slice) => ({ ...slice, folder: folderOf(slice) }));
  const warnings = await mergeStages(staged, stage, {
    prefix,
    home: treePath(stage, belowDestdir(stage, prefix)),
    prefer:
      slices.length > 1
        ? preferredArch(
            optionsOf(results),
            slices.map(({ arch }) => arch),
          )
        : undefined,
    shownAs: installedPath(prefix, ''),
  });
  return { stage, results, warnings };
}

/** Checks what each slice has installed in its folder, and merges that into `stage`. Returns warnings. */
export async function mergeStages(
  slices: readonly (SliceFolder & { folder: string })[],
  stage: string,
  options: BuildMergeOptions & { shownAs: string },
): Promise<string[]> {
  const shown = (path: string): string => join(options.shownAs, path);
  const warnings = checkArchitectures(
    slices.filter(({ arch }) => arch !== NATIVE),
    shown,
  );
  if (slices.every(({ folder }) => folder === stage)) return warnings;
  const merged = await merge(
    slices.map(({ folder }) => folder),
    stage,
    {
      ...options,
      archs: slices.map(({ arch }) => arch),
      builds: slices.map(({ build }) => build),
    },
  );
  warnings.push(...merged.warnings);
  // A header or a data file is often meant for one slice. Code that one slice lacks is missed when it runs.
  for (const { path, inputs } of merged.unmatched) {
    if (!lstatSync(join(stage, path)).isFile() || !readMachO(join(stage, path))) continue;
    const archs = slices.filter(({ folder }) => inputs.includes(realpathSync(folder))).map(({ arch }) => arch);
    warnings.push(`${shown(path)}: the project installs it for ${archs.join(', ')} only.`);
  }
  return warnings;
}

function preferredArch(options: readonly { prefer?: string }[], archs: readonly string[]): string | undefined {
  const [arch, other] = new Set(options.flatMap(({ prefer }) => (prefer ? (appleArch(prefer) ?? prefer) : [])));
  if (other !== undefined)
    throw new UsageError(`One bundle has --prefer ${arch} and another ${other}. An install has one merge: give one.`);
  if (arch === undefined || archs.includes(arch)) return arch;
  throw new UsageError(`There is no slice for --prefer ${arch}. Give ${archs.join(' or ')}.`);
}
