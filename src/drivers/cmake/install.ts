import { hash } from 'node:crypto';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve, sep } from 'node:path';
import { unusablePath } from '../../toolchain/render/quote.js';
import { fixBundles, type Installed, placeStage } from '../staging/bundles.js';
import { keepFile } from '../staging/keep-file.js';
import { stageSlices } from '../staging/slices.js';
import { bundlesOf, readCalls, refuseUnbuilt } from './bundles.js';
import { type InstallSettings, stageSlice } from './stage.js';
import { inCmakeTerms } from './wording.js';

export interface InstallRequest extends InstallSettings {
  destdir: string;
  /** Empty if the toolchain has none. */
  stripTool: string;
}

export interface InstallResult extends Installed {
  /** From the project's own install code. */
  messages: string[];
}

/** Installs every slice into a fresh folder, merges and fixes up there, and only then touches the destination. */
export async function installProject(given: InstallRequest): Promise<InstallResult> {
  // CMake takes the last slash off the prefix, even if it is the only one.
  const request = { ...given, prefix: resolve(given.prefix || '/') };
  // CMake would make one folder, and then copy into another that has a slash in its place.
  if (sep === '/' && request.prefix.includes('\\')) throw unusablePath(request.prefix, 'CMake', '\\');
  const restoreManifest = keepFile(manifestPath(request.builds[0], request.component));
  const work = mkdtempSync(join(request.builds[0], 'xbin/stage-'));
  try {
    return await installThrough(work, request);
  } catch (error) {
    // Staging has listed files that were never installed, and an uninstall would go by that.
    restoreManifest();
    throw inCmakeTerms(error, work);
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
}

async function installThrough(work: string, request: InstallRequest): Promise<InstallResult> {
  const { builds, archs, config, prefix, stripTool } = request;
  const calls = readCalls(builds, config, prefix);
  const bundles = bundlesOf(calls).map((bundle) => {
    const strip = bundle.options.strip || (request.strip && stripTool !== '');
    return { ...bundle, options: { ...bundle.options, strip, stripTool: stripTool || undefined } };
  });
  const slices = builds.map((build, index) => ({ build, arch: archs?.[index] ?? String(index) }));
  const { stage, results, warnings } = await stageSlices(work, slices, prefix, ({ build }, folder) =>
    stageSlice(build, folder, request),
  );
  refuseUnbuilt(calls, stage);
  if (request.strip && !stripTool)
    warnings.push('nothing was stripped: the toolchain has no strip. Install llvm-strip, and generate it again.');
  warnings.push(...(await fixBundles(stage, bundles)));

  const root = resolve(request.destdir || '/');
  const placed = await placeStage(stage, root, bundles, join(builds[0], 'xbin'), [prefix, request.component]);
  writeFileSync(manifestPath(builds[0], request.component), placed.files.map(({ installed }) => installed).join('\n'));
  return {
    files: placed.files,
    messages: [...new Set(results.flat())],
    warnings: [...new Set([...warnings, ...placed.warnings])],
  };
}

export function manifestPath(build: string, component: string): string {
  const name = /^[\w.+-]*$/.test(component) ? component : hash('md5', component);
  return join(build, name === '' ? 'install_manifest.txt' : `install_manifest_${name}.txt`);
}
