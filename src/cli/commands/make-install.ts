import type { Command } from 'commander';
import { installBundles } from '../../integrations/make/install.js';
import { printLines, printWarning } from '../report/output.js';

export const hidden = true;

export function define(command: Command): void {
  command
    .description('copy bundles into a prefix; xbin.mk calls this')
    .argument('<destination>')
    .argument('<folders...>')
    .action(async (destination: string, folders: string[]) => {
      const { files, warnings, summaries } = await installBundles(destination, folders);
      warnings.forEach(printWarning);
      printLines(files.filter(({ written }) => written).map(({ path }) => `Installing ${path}`));
      printLines(summaries);
    });
}
