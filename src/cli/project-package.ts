import { type Installer, packageInstall } from '../package/installed.js';
import type { InstalledOptions } from '../package/options.js';
import { report } from './report/output.js';
import { describePackage, withProgress } from './report/packaging.js';

/** What the package step of each build system does. */
export async function packageProject(out: string, options: InstalledOptions, install: Installer): Promise<void> {
  const result = await withProgress((progress) => packageInstall(out, options, install, progress));
  report({}, result, () => describePackage(result));
}
