import type { Command } from 'commander';
import { makeInstaller } from '../../drivers/make/install.js';
import type { InstalledOptions } from '../../package/installed.js';
import { addInstalledFlags, packageProject } from '../project-package.js';

export const hidden = true;

export function define(command: Command): void {
  command.description('pack bundles; xbin.mk calls this').argument('<out>').argument('<folders...>');
  addInstalledFlags(command).action((out: string, folders: string[], options: InstalledOptions) =>
    packageProject(out, options, makeInstaller(folders)),
  );
}
