import { resolve } from 'node:path';
import type { Command } from 'commander';
import { type CmakeProject, cmakeInstaller, optimisationWarning } from '../../integrations/cmake/package.js';
import type { InstalledOptions } from '../../package/options.js';
import { INSTALLED_OPTIONS } from '../../package/options.js';
import { addFlags } from '../flags/from-table.js';
import { packageProject } from '../project-package.js';
import { printWarning } from '../report/output.js';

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
  addFlags(command, INSTALLED_OPTIONS).action((out: string, flags: CmakeProject & InstalledOptions) => {
    const warning = optimisationWarning(flags);
    if (warning) printWarning(warning);
    const debugSymbols = flags.debugSymbols && resolve(flags.build, flags.debugSymbols);
    return packageProject(out, { ...flags, debugSymbols }, cmakeInstaller(flags));
  });
}
