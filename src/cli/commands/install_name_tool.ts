import type { Command } from 'commander';
import { INSTALL_NAME_TOOL_USAGE, installNameTool } from '../../compat/install-name-tool.js';
import { standIn } from '../flags/stand-in.js';
import { printWarning } from '../report/output.js';

export function define(command: Command): void {
  const description = "edit a Mach-O file's id, dependencies and rpaths, with the flags of Apple's tool";
  standIn(command, description, INSTALL_NAME_TOOL_USAGE, (args) => installNameTool(args, printWarning));
}
