import type { Command } from 'commander';
import { type CmakeProject, cmakeInstaller } from '../../drivers/cmake/package.js';
import type { InstalledOptions } from '../../package/installed.js';
import { addInstalledFlags, packageProject } from '../project-package.js';

export const hidden = true;

export function define(command: Command): void {
  command
    .description('pack a fresh install of a CMake project; xbin_package() calls this')
    .argument('<out>')
    .requiredOption('--cmake <program>')
    .requiredOption('--build <dir>')
    .requiredOption('--prefix <dir>')
    .requiredOption('--config <name>')
    .requiredOption('--component <name>');
  addInstalledFlags(command).action((out: string, flags: CmakeProject & InstalledOptions) =>
    packageProject(out, flags, cmakeInstaller(flags)),
  );
}
