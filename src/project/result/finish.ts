import { rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { FIXUP_OPTIONS } from '../../bundle/options.js';
import { fixBundles } from '../../install/fix.js';
import { joinOptions } from '../../install/options.js';
import { mergeStages } from '../../install/slices.js';
import { isFolder } from '../../support/files/paths.js';
import { pickOptions } from '../../support/option-table.js';
import { fixupDefaults } from '../../toolchain/render/fixup-defaults.js';
import { relocateDeps } from '../../universal/prefix/deps.js';
import type { BuildOptions, Project } from '../model.js';
import type { BuiltSlice } from '../slice.js';
import { compiledInPrefixWarnings, holdsCode } from './installed.js';
import { publish } from './output.js';

/** Makes `--out` of the slices' installs. `summary` has the lines that the build ends with. */
export async function finish(
  { toolchain, folders, prefix }: Project,
  slices: readonly BuiltSlice[],
  options: BuildOptions,
  signal: AbortSignal,
): Promise<{ warnings: string[]; summary: string[] }> {
  const stage = join(folders.work, 'result');
  rmSync(stage, { recursive: true, force: true });
  const fixes = options.fixup !== false && slices.some(({ installed }) => holdsCode(installed));
  const staged = slices.map((slice) => ({ folder: slice.installed, arch: slice.arch, build: slice.folders.top }));
  const warnings = await mergeStages(staged, stage, {
    prefix,
    shownAs: folders.out,
    unsigned: fixes,
    prefer: options.prefer,
  });

  const { compilerPath, ...defaults } = fixupDefaults(toolchain, slices[0]?.toolchain ?? '');
  // --sysroot and --min-os are the toolchain's here.
  const given = pickOptions(FIXUP_OPTIONS, { ...options, sysroot: undefined, minOs: undefined });
  const whole = { path: '/', programs: ['/'], options: { ...joinOptions([given, defaults]), compilerPath } };
  const builtIn = slices.flatMap((slice) => [slice.folders.build, slice.folders.copy].filter(isFolder));
  const done = await fixBundles(stage, fixes ? [whole] : [], { source: folders.source, build: folders.work, builtIn });

  const deps = [...new Set([...folders.deps, ...(options.deps ?? []).map((folder) => resolve(folder))])];
  warnings.push(...done.warnings, ...(await relocateDeps(stage, deps)), ...compiledInPrefixWarnings(stage));
  signal.throwIfAborted();
  await publish(stage, folders.out);
  rmSync(stage, { recursive: true });
  return { warnings, summary: done.fixed.flatMap(({ added, summary }) => [...added, summary]) };
}
