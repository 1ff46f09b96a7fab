import { lstatSync, mkdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { readMachO } from '../../formats/macho/read.js';
import { merge } from '../../universal/merge.js';

export interface Staged<Result> {
  /** Stands for the root of the file system. */
  stage: string;
  results: Result[];
  warnings: string[];
}

/** Has `install` fill a new folder below `work` for each slice, as a DESTDIR, and merges those. */
export async function stageSlices<Slice extends { arch: string }, Result>(
  work: string,
  slices: readonly Slice[],
  prefix: string,
  install: (slice: Slice, folder: string) => Promise<Result>,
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
  if (slices.length === 1) return { stage, results, warnings: [] };

  const archs = slices.map(({ arch }) => arch);
  const { warnings, unmatched } = await merge(slices.map(folderOf), stage, { archs, prefix });
  for (const { path, inputs: owners } of unmatched) {
    if (!lstatSync(join(stage, path)).isFile() || !readMachO(join(stage, path))) continue;
    warnings.push(`/${path}: the project installs it for ${owners.map((owner) => basename(owner)).join(', ')} only.`);
  }
  return { stage, results, warnings };
}
