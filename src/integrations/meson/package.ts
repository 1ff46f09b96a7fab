import { resolve } from 'node:path';
import type { FixupOptions } from '../../bundle/options.js';
import { keepFile } from '../../install/build-folder/keep-file.js';
import { optimises, unoptimisedWarning } from '../../install/build-folder/optimisation.js';
import { belowDestdir } from '../../install/destdir.js';
import type { Installer } from '../../package/installed.js';
import { UsageError } from '../../support/errors.js';
import { readRecord } from '../../support/records/versioned.js';
import { logPath, readInstallLog } from './install-log.js';
import { buildOption } from './options.js';
import { runMeson } from './run.js';
import { shellWords } from './session.js';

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
    const record = `${folder}.json`;
    try {
      const args = ['install', '-C', build, '--quiet', `--destdir=${folder}`];
      await runMeson({ meson }, args, 'The project could not be installed, so nothing was packed.', {
        env: { XBIN_MESON_OPTIONS: record, STRIP: process.env.STRIP },
      });
      for (const [, warning = ''] of readInstallLog(build).matchAll(/^# warning: (.*)$/gm)) warn(warning);
    } finally {
      restoreLog();
    }
    const value = (name: string): unknown => buildOption(build, name);
    const flags = ['c_args', 'cpp_args'].flatMap((name) => value(name) ?? []).map(String);
    if (!optimises([`-O${value('optimization')}`, ...flags]))
      warn(unoptimisedWarning(`buildtype is ${value('buildtype')}`, 'run `meson configure --buildtype=release`'));
    return {
      prefix: belowDestdir(folder, resolve(String(value('prefix')))),
      ...readRecord<{ options: FixupOptions }>(record),
    };
  };
  return { source, build, install };
}
