import type { Command } from 'commander';
import type { ToolchainOptions } from '../../toolchain/model.js';
import { runProgram } from '../../toolchain/runners/run-program.js';
import { addToolchainFlags } from '../flags/toolchain.js';

export function define(command: Command): void {
  command
    .description("run a target's program: directly, or through Rosetta, QEMU or Wine")
    .argument('<program...>', 'the program and its arguments')
    .requiredOption('--target <name>', 'the target that it was built for')
    .passThroughOptions();
  addToolchainFlags(command).action(async (program: string[], flags: ToolchainOptions & { target: string }) => {
    process.exitCode = await runProgram(flags.target, flags, program);
  });
}
