import { writeFileSync } from 'node:fs';
import { resolve, sep } from 'node:path';
import { unusablePath } from '../../toolchain/render/quoting/unusable-path.js';
import { readCalls } from './calls.js';
import { readInstallScripts } from './install-script.js';
import { updateSlices } from './slices/update.js';
import { type InstallRequest, manifestPath } from './stage.js';
import type { InstallResult } from './through-stage.js';
import { LastInstall } from './unchanged.js';

/** Brings the slices up to date, and installs them as one. `show` is handed the output of builds that have work. */
export async function installProject(given: InstallRequest, show: (text: string) => void): Promise<InstallResult> {
  // CMake takes the last slash off the prefix, even if it is the only one.
  const request = { ...given, prefix: resolve(given.prefix || '/'), destdir: given.destdir && resolve(given.destdir) };
  const { builds, archs = [], config, prefix, component } = request;
  // CMake would make one folder, and then copy into another that has a slash in its place.
  if (sep === '/' && prefix.includes('\\')) throw unusablePath(prefix, 'CMake', '\\');
  const [first, ...others] = builds.map((build, index) => ({ build, arch: archs[index] ?? '' }));
  const firstCalls = readCalls([builds[0]], config, prefix);
  // One slice cannot be out of step, and what was never built is refused as it is without xbin.
  const isBuilt = firstCalls.length === 0 || firstCalls.some((call) => call.isBuilt);
  const stale = first && others.length > 0 && isBuilt ? await updateSlices(first, others, { ...request, show }) : [];

  const calls = readCalls(builds, config, prefix);
  const asked = [request, calls.map(({ entries }) => entries)];
  const last = new LastInstall<InstallResult>(builds[0], asked, builds.map(readInstallScripts));
  let result = last.result;
  if (!result) {
    // Only now, since its libraries take longer to load than the rest takes to run.
    const { installThroughStage } = await import('./through-stage.js');
    const { used, ...installed } = await installThroughStage(request, calls);
    last.remember({ ...installed, files: installed.files.map((file) => ({ ...file, written: false })) }, used);
    result = installed;
  }
  writeFileSync(manifestPath(builds[0], component), result.files.map(({ installed }) => installed).join('\n'));
  return { ...result, warnings: [...stale, ...result.warnings] };
}
