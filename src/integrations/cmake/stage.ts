import { hash } from 'node:crypto';
import { join } from 'node:path';
import { XbinError } from '../../support/errors.js';
import { withSlashes } from '../../support/files/paths.js';
import { runOften } from '../../support/process/run.js';

/** What CMake's install script was started with. */
export interface InstallRequest {
  /** The user's build folder, then those of the other slices. */
  builds: [string, ...string[]];
  /** The architecture of each build, if it has a toolchain of xbin's. */
  archs?: string[];
  cmake: string;
  prefix: string;
  config: string;
  component: string;
  strip?: boolean;
  /** Further variables, as `NAME=VALUE`. */
  define?: string[];
  destdir: string;
  /** Empty if the toolchain has none. */
  stripTool: string;
  /** XBIN_PREFER. */
  prefer?: string;
}

const FILE_MESSAGE = /^-- (Installing|Up-to-date|Install configuration|Set (non-toolchain portion of )?runtime path)\b/;

/** Runs one slice's own install rules with `stage` as DESTDIR. Returns what the project's install code printed. */
export async function stageSlice(build: string, stage: string, settings: InstallRequest): Promise<string[]> {
  const variables = [
    '_XBIN_STAGING=ON',
    `CMAKE_INSTALL_PREFIX=${withSlashes(settings.prefix)}`,
    `CMAKE_INSTALL_CONFIG_NAME=${settings.config}`,
    `CMAKE_INSTALL_COMPONENT=${settings.component}`,
    ...(settings.strip ? ['CMAKE_INSTALL_DO_STRIP=1'] : []),
    ...(settings.define ?? []),
  ];
  // -D takes the blanks off the end of a value, and then one pair of quotes.
  const definitions = variables.map((variable) => `-D${variable.replace('=', "='")}'`);
  const args = [...definitions, '-P', join(build, 'cmake_install.cmake')];
  // Links into the build folder, which CMAKE_INSTALL_MODE asks for, would lead to thin files.
  // And a target that two rules install to one place must be copied twice, as each rule then edits it.
  const env = { DESTDIR: stage, CMAKE_INSTALL_MODE: 'COPY', CMAKE_INSTALL_ALWAYS: '1' };
  const { failed, stdout, stderr } = await runOften(settings.cmake, args, { env });
  if (failed) {
    const remedy = 'If a file is missing, build the project first.';
    throw new XbinError(`${build}: its install rules failed, and nothing was installed. ${remedy}\n\n${stderr}`);
  }
  return `${stdout}\n${stderr}`.split(/\r?\n/).filter((line) => line !== '' && !FILE_MESSAGE.test(line));
}

export function manifestPath(build: string, component: string): string {
  const name = /^[\w.+-]*$/.test(component) ? component : hash('md5', component);
  return join(build, name === '' ? 'install_manifest.txt' : `install_manifest_${name}.txt`);
}
