import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { keepFile } from '../../install/build-folder/keep-file.js';
import { installRoot } from '../../install/destdir.js';
import { installStage } from '../../install/install.js';
import type { Installed } from '../../install/model.js';
import { NATIVE, stageSlices } from '../../install/slices.js';
import { withoutStaging } from '../../install/wording.js';
import { makeWorkFolder } from '../../support/files/work-folder.js';
import { unobserved } from '../../support/records/observations.js';
import { bundlesOf, refuseUnbuilt } from './bundles.js';
import type { Call } from './calls.js';
import { Fields } from './fields.js';
import { type InstallRequest, manifestPath, stageSlice } from './stage.js';
import { inCmakeTerms } from './wording.js';

export interface InstallResult extends Pick<Installed, 'files' | 'warnings'> {
  /** From the project's own install code. */
  messages: string[];
  summaries: string[];
}

/** Installs every slice into a fresh folder, merges and fixes up there, and only then touches the destination. */
export async function installThroughStage(request: InstallRequest, calls: readonly Call[]): Promise<InstallResult> {
  const restoreManifest = keepFile(manifestPath(request.builds[0], request.component));
  const work = makeWorkFolder('stage', join(request.builds[0], 'xbin'));
  try {
    return await installThrough(work, request, calls);
  } catch (error) {
    // Staging has listed files that were never installed, and an uninstall would go by that.
    restoreManifest();
    throw inCmakeTerms(error, work);
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
}

async function installThrough(work: string, request: InstallRequest, calls: readonly Call[]): Promise<InstallResult> {
  const { builds, archs, prefix, stripTool, component } = request;
  const slices = builds.map((build, index) => ({ build, arch: archs?.[index] || NATIVE }));
  const { stage, results, warnings } = await stageSlices(
    work,
    slices,
    prefix,
    ({ build }, folder) => stageSlice(build, folder, request),
    () => [...calls.map(({ options }) => options), request],
  );
  refuseUnbuilt(calls, stage);
  if (request.strip && !stripTool)
    warnings.push('nothing was stripped: the toolchain has no strip. Install llvm-strip, and generate it again.');
  const bundles = bundlesOf(calls, stage).map((bundle) => {
    const strip = bundle.options.strip || (request.strip && stripTool !== '');
    return { ...bundle, options: { ...bundle.options, strip, stripTool: stripTool || undefined } };
  });

  const root = installRoot(request.destdir, prefix);
  const [build] = builds;
  const project = { source: sourceFolderOf(build), build, builtIn: builds };
  const placed = await installStage(stage, bundles, project, {
    root,
    records: join(build, 'xbin'),
    identity: [prefix, component],
  });
  return {
    files: placed.files,
    messages: labelled(
      slices.map(({ arch }) => arch),
      results.map((lines) => lines.map((line) => withoutStaging(line, work))),
    ),
    warnings: [...new Set([...warnings, ...placed.warnings])],
    summaries: placed.summaries,
  };
}

function sourceFolderOf(build: string): string {
  return unobserved(() => new Fields(join(build, 'CMakeCache.txt'))).one('CMAKE_HOME_DIRECTORY:INTERNAL') ?? build;
}

/** Each line once, and with its slices' names unless all of them printed it. */
function labelled(archs: readonly string[], printed: readonly string[][]): string[] {
  return [...new Set(printed.flat())].map((line) => {
    const owners = archs.filter((_, index) => printed[index]?.includes(line));
    return owners.length === archs.length ? line : `${owners.join(', ')}: ${line}`;
  });
}
