import { join, resolve } from 'node:path';
import type { Installer } from '../../package/installed.js';
import { UsageError } from '../../support/errors.js';
import { keepFile } from '../staging/keep-file.js';
import { logPath, readInstallLog } from './install-log.js';
import type { BuildOption } from './options.js';
import { runMeson } from './run.js';
import { introspect, shellWords } from './session.js';

/** The project whose `run_target()` this process is. */
export function mesonProject(warn: (message: string) => void): { source: string; build: string; install: Installer } {
  const { MESON_SOURCE_ROOT: source, MESON_BUILD_ROOT: build, MESONINTROSPECT } = process.env;
  if (!source || !build || !MESONINTROSPECT) {
    throw new UsageError(
      'meson-package is for Meson to run. Put this in meson.build, or use `xbin package` on a folder:\n' +
        "  run_target('package', command: [find_program('xbin'), 'meson-package', 'NAME'])",
    );
  }
  const meson = shellWords(MESONINTROSPECT).slice(0, -1);
  const install: Installer = async (folder) => {
    // `ninja uninstall` goes by the log of the last real install.
    const restoreLog = keepFile(logPath(build));
    try {
      const args = ['install', '-C', build, '--quiet', `--destdir=${folder}`];
      await runMeson({ meson }, args, 'The project could not be installed, so nothing was packed.', {});
      for (const [, warning = ''] of readInstallLog(build).matchAll(/^# warning: (.*)$/gm)) warn(warning);
    } finally {
      restoreLog();
    }
    const prefix = introspect<BuildOption[]>(build, 'buildoptions').find(({ name }) => name === 'prefix')?.value;
    return { prefix: join(folder, resolve(String(prefix))) };
  };
  return { source, build, install };
}
