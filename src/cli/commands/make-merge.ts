import type { Command } from 'commander';
import { mergeSlices } from '../../integrations/make/merge.js';
import { printWarning } from '../report/output.js';

export const hidden = true;

export function define(command: Command): void {
  command
    .description('check and join a file of each slice; xbin.mk calls this')
    .argument('<build>')
    .argument('<file>')
    .argument('<archs...>')
    .option('--prefer <arch>')
    .action(async (build: string, file: string, archs: string[], { prefer }: { prefer?: string }) => {
      (await mergeSlices(build, file, archs, prefer)).forEach(printWarning);
    });
}
