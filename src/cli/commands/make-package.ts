import type { Command } from 'commander';
import { makeInstaller } from '../../integrations/make/install.js';
import type { InstalledOptions } from '../../package/options.js';
import { INSTALLED_OPTIONS } from '../../package/options.js';
import { addFlags } from '../flags/from-table.js';
import { packageProject } from '../project-package.js';
import { printWarning } from '../report/output.js';

export const hidden = true;

export function define(command: Command): void {
  command.description('pack bundles; xbin.mk calls this').argument('<out>').argument('<folders...>');
  addFlags(command, INSTALLED_OPTIONS).action((out: string, folders: string[], options: InstalledOptions) =>
    packageProject(out, options, makeInstaller(folders, printWarning)),
  );
}
