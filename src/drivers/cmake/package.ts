import { join, resolve } from 'node:path';
import { execa } from 'execa';
import type { Installer } from '../../package/installed.js';
import { XbinError } from '../../support/errors.js';
import { joinOptions } from '../options.js';
import { keepFile } from '../staging/keep-file.js';
import { bundlesOf, readCalls } from './bundles.js';
import { manifestPath } from './install.js';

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
    const { failed } = await execa(cmake, ['--install', build, ...choices], {
      env: { DESTDIR: folder },
      stdio: ['ignore', 'ignore', 'inherit'],
      reject: false,
    });
    restoreManifest();
    if (failed) throw new XbinError('The project could not be installed, so nothing was packed. The reason is above.');
    const options = joinOptions(bundlesOf(readCalls([build], config, prefix)).map((bundle) => bundle.options));
    return { prefix: join(folder, resolve(prefix)), options };
  };
}
