import { join, resolve } from 'node:path';
import { packagePath } from '../support/host/package-root.js';
import { noteOutput, notePath, unobserved } from '../support/records/observations.js';
import { unlessUpToDate } from '../support/records/receipt.js';
import { installedFiles } from './installed-files.js';
import type { ToolchainOptions } from './model.js';

/** What `xcode-select` switches. */
const SELECTED_XCODE = '/var/db/xcode_select_link';

/**
 * Generates a toolchain folder, and does so again when its compiler, its SDK or xbin is updated. Returns the files of
 * those. A change of PATH does not count: `sudo make install` has another, and might find another compiler.
 */
export async function keepToolchain(
  target: string,
  options: ToolchainOptions,
  out: string,
  warn: (message: string) => void,
): Promise<string[]> {
  const folder = resolve(out);
  const request = { 'the target': target, 'a flag': options, 'the folder': folder, 'the place of xbin': packagePath() };
  const { result } = await unlessUpToDate(
    { name: `the toolchain for ${target}`, file: join(folder, '.receipt.json'), request },
    async () => {
      const [{ resolveToolchain }, { writeToolchain }, { foreignDepsWarnings }] = await Promise.all([
        import('./resolve.js'),
        import('./write.js'),
        import('./targets/built-for.js'),
      ]);
      const { toolchain, files } = unobserved(() => {
        const resolved = resolveToolchain(target, options);
        [...resolved.warnings, ...foreignDepsWarnings(resolved)].forEach(warn);
        return { toolchain: resolved, ...writeToolchain(resolved, folder) };
      });
      const followed = [...new Set(unobserved(() => toolchain.slices.flatMap(installedFiles)))];
      for (const path of [...followed, SELECTED_XCODE]) notePath('files', path);
      for (const name of files) noteOutput(join(folder, name));
      // A build goes by dates, and that of this machine's root says nothing.
      return followed.filter((path) => path !== '/');
    },
  );
  return result;
}
