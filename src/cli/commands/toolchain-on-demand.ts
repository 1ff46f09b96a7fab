import type { Command } from 'commander';
import type { ToolchainOptions } from '../../toolchain/model.js';
import { keepToolchain } from '../../toolchain/on-demand.js';
import { addToolchainFlags } from '../flags/toolchain.js';
import { printLines, printWarning } from '../report/output.js';

export const hidden = true;

export function define(command: Command): void {
  command
    .description(
      'keep a toolchain folder up to date, and print the files that it follows; xbin.mk and toolchain.cmake call this',
    )
    .requiredOption('--target <name>')
    .requiredOption('--out <dir>');
  addToolchainFlags(command).action(
    async ({ target, out, ...options }: ToolchainOptions & Record<'target' | 'out', string>) => {
      printLines(await keepToolchain(target, options, out, printWarning));
    },
  );
}
