import type { Command } from 'commander';
import { INSTALL_NAME_TOOL_USAGE, installNameTool } from '../../compat/install-name-tool.js';
import { printWarning } from '../output.js';
import { standIn } from '../stand-in.js';

export function define(command: Command): void {
  const description = "edit a Mach-O file's id, dependencies and rpaths, with the flags of Apple's tool";
  standIn(command, description, INSTALL_NAME_TOOL_USAGE, (args) => installNameTool(args, printWarning));
}
