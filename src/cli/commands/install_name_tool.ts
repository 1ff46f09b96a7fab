import type { Command } from 'commander';
import { installNameTool } from '../../compat/install-name-tool.js';
import { printWarning } from '../output.js';

export function define(command: Command): void {
  command
    .description("edit a Mach-O file's id, dependencies and rpaths, with the flags of Apple's tool")
    .usage('[-id NAME] [-change OLD NEW] [-add_rpath NEW] [-delete_rpath OLD] [-rpath OLD NEW] FILE')
    .helpOption('--help')
    .allowUnknownOption()
    .argument('[arguments...]')
    .action((args: string[]) => installNameTool(args, printWarning));
}
