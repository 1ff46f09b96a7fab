import { resolve } from 'node:path';
import type { Command } from 'commander';
import { mesonProject } from '../../integrations/meson/package.js';
import type { InstalledOptions } from '../../package/options.js';
import { INSTALLED_OPTIONS } from '../../package/options.js';
import { addFlags } from '../flags/from-table.js';
import { packageProject } from '../project-package.js';
import { printWarning } from '../report/output.js';

export function define(command: Command): void {
  command
    .description('pack a fresh install of a Meson project; for run_target()')
    .argument('<name>', 'the file to write in the build folder; with no ending, the platform picks the format');
  addFlags(command, INSTALLED_OPTIONS).action((name: string, options: InstalledOptions) => {
    const { source, build, install } = mesonProject(printWarning);
    // As in meson-install, the options' paths start from the top source folder.
    process.chdir(source);
    const debugSymbols = options.debugSymbols && resolve(build, options.debugSymbols);
    return packageProject(resolve(build, name), { ...options, debugSymbols }, install);
  });
}
