import type { Command } from 'commander';
import { COMPILER_NAMES } from '../toolchain/model.js';
import { commaSeparated } from './flags.js';

/** The flags of every command that takes a target. They parse into `ToolchainOptions`. */
export function addToolchainFlags(command: Command): Command {
  const compiler = command.createOption('--compiler <name>', 'default: the first that can serve the target');
  return command
    .addOption(compiler.choices(COMPILER_NAMES))
    .option('--sysroot <dir>', 'the SDK to compile against')
    .option('--min-os <version>', 'the oldest system that the result runs on (default: macOS 11.0)')
    .option('--archs <a,b>', 'the slices of a universal target', commaSeparated);
}
