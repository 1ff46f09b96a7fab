import type { Command } from 'commander';
import { type InstalledOptions, type Installer, packageInstall } from '../package/installed.js';
import { report } from './report/output.js';
import { addPackageFlags, describePackage, withProgress } from './report/packaging.js';

export function addInstalledFlags(command: Command): Command {
  return addPackageFlags(command.option('--path <path>', 'the app or folder to pack, below the prefix (default: all)'));
}

/** What the package step of each build system does. */
export async function packageProject(out: string, options: InstalledOptions, install: Installer): Promise<void> {
  const result = await withProgress((progress) => packageInstall(out, options, install, progress));
  report({}, result, () => [describePackage(result)]);
}
