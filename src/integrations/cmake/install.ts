import { writeFileSync } from 'node:fs';
import { join, resolve, sep } from 'node:path';
import { noteContent } from '../../support/files/walk.js';
import { noteDoubt, noteOutput, notePath } from '../../support/records/observations.js';
import { unlessUpToDate, variablesIn } from '../../support/records/receipt.js';
import { unusablePath } from '../../toolchain/render/quoting/unusable-path.js';
import { readCalls } from './calls.js';
import { readInstallScripts } from './install-script.js';
import { updateSlices } from './slices/update.js';
import { type InstallRequest, manifestPath } from './stage.js';
import type { InstallResult } from './through-stage.js';

/** Those that CMake's install scripts read. */
const SCRIPT_VARIABLES = /^(CMAKE_|SOURCE_DATE_EPOCH$)/;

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

  const task = {
    name: 'the install',
    file: join(builds[0], 'xbin/last-install.json'),
    request: {
      'the command': request,
      'the user': process.getuid?.(),
      ...variablesIn((name) => SCRIPT_VARIABLES.test(name)),
    },
  };
  const { result, isRepeated } = await unlessUpToDate(task, async () => {
    noteInstallScripts(builds);
    // Only now, since its libraries take longer to load than the rest takes to run.
    const { installThroughStage } = await import('./through-stage.js');
    const installed = await installThroughStage(request, readCalls(builds, config, prefix));
    const manifest = manifestPath(builds[0], component);
    writeFileSync(manifest, installed.files.map((file) => file.installed).join('\n'));
    noteOutput(manifest);
    return installed;
  });
  const files = result.files.map((file) => ({ ...file, written: file.written && !isRepeated }));
  return { ...result, files, warnings: [...stale, ...result.warnings] };
}

/** CMake gives no receipt, so its scripts are read for one. */
function noteInstallScripts(builds: readonly string[]): void {
  for (const build of builds) {
    const { consulted, copied, isPredictable } = readInstallScripts(build);
    if (!isPredictable) noteDoubt(`the install scripts of ${build} run code of the project's own`);
    for (const path of consulted) notePath('files', path);
    for (const path of copied) noteContent(path);
  }
}
