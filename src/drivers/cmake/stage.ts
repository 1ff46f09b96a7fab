import { join } from 'node:path';
import { execa } from 'execa';
import { XbinError } from '../../support/errors.js';

/** What CMake's install script was started with. */
export interface InstallSettings {
  /** The user's build folder, then those of the other slices. */
  builds: [string, ...string[]];
  /** The architecture of each build, if there are several. */
  archs?: string[];
  cmake: string;
  prefix: string;
  config: string;
  component: string;
  strip?: boolean;
  /** Further variables, as `NAME=VALUE`. */
  define?: string[];
}

const FILE_MESSAGE = /^-- (Installing|Up-to-date|Install configuration|Set (non-toolchain portion of )?runtime path)\b/;

/** Runs one slice's own install rules with `stage` as DESTDIR. Returns what the project's install code printed. */
export async function stageSlice(build: string, stage: string, settings: InstallSettings): Promise<string[]> {
  const variables = [
    '_XBIN_STAGING=ON',
    `CMAKE_INSTALL_PREFIX=${settings.prefix}`,
    `CMAKE_INSTALL_CONFIG_NAME=${settings.config}`,
    `CMAKE_INSTALL_COMPONENT=${settings.component}`,
    ...(settings.strip ? ['CMAKE_INSTALL_DO_STRIP=1'] : []),
    ...(settings.define ?? []),
  ];
  // -D takes the blanks off the end of a value, and then one pair of quotes.
  const definitions = variables.map((variable) => `-D${variable.replace('=', "='")}'`);
  const args = [...definitions, '-P', join(build, 'cmake_install.cmake')];
  // Links into the build folder, which CMAKE_INSTALL_MODE asks for, would lead to thin files.
  const env = { DESTDIR: stage, CMAKE_INSTALL_MODE: 'COPY' };
  const { failed, stdout, stderr } = await execa(settings.cmake, args, { env, reject: false, stdin: 'ignore' });
  if (failed) {
    const remedy = 'If a file is missing, build the project first.';
    throw new XbinError(`${build}: its install rules failed, and nothing was installed. ${remedy}\n\n${stderr}`);
  }
  return `${stdout}\n${stderr}`.split(/\r?\n/).filter((line) => line !== '' && !FILE_MESSAGE.test(line));
}
