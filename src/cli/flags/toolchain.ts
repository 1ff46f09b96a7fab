import type { Command } from 'commander';
import { UsageError } from '../../support/errors.js';
import { COMPILER_NAMES } from '../../toolchain/model.js';
import { commaSeparated, repeated } from './parsers.js';

/** The flags of every command that takes a target. They parse into `ToolchainOptions`. */
export function addToolchainFlags(command: Command): Command {
  const compiler = command.createOption('--compiler <name>', 'default: the first that can serve the target');
  return command
    .addOption(compiler.choices(COMPILER_NAMES))
    .option('--sysroot <dir>', 'a sysroot, an Apple SDK or an xwin folder (repeatable: one for each slice)', repeated)
    .option('--min-os <version>', 'the oldest macOS, iOS, FreeBSD or glibc that the result runs on')
    .option('--archs <a,b>', 'the slices of a universal target', commaSeparated)
    .option('--static', 'link programs statically')
    .option('--launcher <command>', 'hand compiles to ccache, sccache or distcc')
    .option('--deps <dir>', 'an install prefix to compile against (repeatable)', repeated);
}

/** For a command whose one argument is a target. Other commands name it with `--target`, so that works too. */
export function addTargetArgument(command: Command, description: string): Command {
  return command.argument('[target]', description).option('--target <name>', 'the same as the argument');
}

export function namedTarget(argument: string | undefined, flag: string | undefined): string | undefined {
  if (argument !== undefined && flag !== undefined && argument !== flag)
    throw new UsageError('Name one target, not two.');
  return argument ?? flag;
}
