import { rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { describeAdded, type FixupResult, fixup } from '../../bundle/fixup.js';
import { FIXUP_OPTIONS } from '../../bundle/options.js';
import { summarize } from '../../bundle/summary.js';
import { checkArchitectures } from '../../install/architectures.js';
import { joinOptions } from '../../install/options.js';
import { isFolder } from '../../support/files/paths.js';
import { isWithin } from '../../support/files/tree.js';
import { pickOptions } from '../../support/option-table.js';
import { fixupDefaults } from '../../toolchain/render/fixup-defaults.js';
import { merge } from '../../universal/merge.js';
import { relocateDeps } from '../../universal/prefix/deps.js';
import type { BuildOptions, Project } from '../model.js';
import type { BuiltSlice } from '../slice.js';
import { compiledInPrefixWarnings, holdsCode } from './installed.js';
import { publish } from './output.js';

interface Finished {
  warnings: string[];
  /** The files outside the build folder that the fixup copied. */
  copied: string[];
  summary: string[];
}

/** Makes `--out` of the slices' installs. */
export async function finish(
  project: Project,
  slices: readonly BuiltSlice[],
  options: BuildOptions,
  signal: AbortSignal,
): Promise<Finished> {
  const { toolchain, folders, prefix } = project;
  const result = join(folders.work, 'result');
  rmSync(result, { recursive: true, force: true });
  const inputs = slices.map(({ installed }) => installed);
  const archs = toolchain.slices.map(({ arch }) => arch);
  const staged = inputs.map((folder, index) => ({ folder, arch: archs[index] ?? '' }));
  const warnings = checkArchitectures(staged, (path) => join(folders.out, path));

  const fixes = options.fixup !== false && inputs.some(holdsCode);
  const builds = slices.map((slice) => slice.folders.top);
  const merged = await merge(inputs, result, {
    ...{ archs, prefix, builds, shownAs: folders.out },
    unsigned: fixes,
    prefer: options.prefer,
  });
  warnings.push(...merged.warnings);
  for (const { path, inputs: holders } of merged.unmatched) {
    const owners = archs.filter((_, index) => holders.includes(inputs[index] ?? ''));
    warnings.push(`${path}: the project installs it for ${owners.join(', ')} only.`);
  }

  const fixed = fixes ? await fixUp(result, project, slices, options) : undefined;
  const summary = fixed ? [...fixed.runtimes.map(describeAdded), summarize(fixed, options.libDir)] : [];
  const deps = [...new Set([...folders.deps, ...(options.deps ?? []).map((folder) => resolve(folder))])];
  warnings.push(...(fixed?.warnings ?? []), ...(await relocateDeps(result, deps)), ...compiledInPrefixWarnings(result));
  signal.throwIfAborted();
  await publish(result, folders.out);
  rmSync(result, { recursive: true });
  const sources = fixed?.steps.flatMap((step) => step.sources) ?? [];
  return { warnings, summary, copied: sources.filter((path) => !isWithin(path, folders.work)) };
}

async function fixUp(
  result: string,
  { toolchain }: Project,
  slices: readonly BuiltSlice[],
  options: BuildOptions,
): Promise<FixupResult> {
  const { compilerPath, ...defaults } = fixupDefaults(toolchain, slices[0]?.toolchain ?? '');
  // --sysroot and --min-os are the toolchain's here.
  const given = pickOptions(FIXUP_OPTIONS, { ...options, sysroot: undefined, minOs: undefined });
  const builtIn = slices.flatMap(({ folders }) => [folders.build, folders.copy].filter(isFolder));
  process.env.XBIN_CC ||= compilerPath;
  return fixup(result, { ...joinOptions([given, defaults]), builtIn });
}
