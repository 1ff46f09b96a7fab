import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { keepFile } from '../../install/build-folder/keep-file.js';
import { optimises, unoptimisedWarning } from '../../install/build-folder/optimisation.js';
import { belowDestdir } from '../../install/destdir.js';
import { joinOptions } from '../../install/options.js';
import type { Installer } from '../../package/installed.js';
import { XbinError } from '../../support/errors.js';
import { run } from '../../support/process/run.js';
import { bundlesOf } from './bundles.js';
import { readCalls } from './calls.js';
import { Fields } from './fields.js';
import { manifestPath } from './stage.js';

export interface CmakeProject {
  cmake: string;
  build: string;
  prefix: string;
  config: string;
  /** Empty for all. */
  component: string;
}

export function cmakeInstaller({ cmake, build, prefix, config, component }: CmakeProject): Installer {
  return async (folder) => {
    const choices = [...(config ? ['--config', config] : []), ...(component ? ['--component', component] : [])];
    // An uninstall goes by the manifest of the last real install.
    const restoreManifest = keepFile(manifestPath(build, component));
    const { failed } = await run(cmake, ['--install', build, ...choices], {
      env: { DESTDIR: folder },
      stdio: ['ignore', 'ignore', 'inherit'],
    });
    restoreManifest();
    if (failed) throw new XbinError('The project could not be installed, so nothing was packed. The reason is above.');
    const options = joinOptions(bundlesOf(readCalls([build], config, prefix)).map((bundle) => bundle.options));
    return { prefix: belowDestdir(folder, resolve(prefix)), options };
  };
}

export function optimisationWarning({ build, config }: CmakeProject): string | undefined {
  const list = join(build, 'xbin/flags.txt');
  const targets = existsSync(list) ? new Fields(list).all(`flags ${config.toUpperCase()}`) : [];
  // A level in a generator expression may be for another configuration, so it counts only if it optimises.
  const isOptimised = (flags: string): boolean => optimises(flags.replace(/O[0gd](?=[>,])/g, '').split(/[\s;:,>]/));
  if ((targets.length === 0 || targets.some(isOptimised)) && config.toUpperCase() !== 'DEBUG') return undefined;
  const cause = config ? `its configuration is ${config}` : 'CMAKE_BUILD_TYPE is not set';
  const isMultiConfig = existsSync(join(build, 'CMakeFiles/common.ninja'));
  const remedy = isMultiConfig ? 'build with --config Release' : 'configure with -DCMAKE_BUILD_TYPE=Release';
  return unoptimisedWarning(cause, remedy);
}
