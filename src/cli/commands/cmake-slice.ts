import type { Command } from 'commander';
import { readInstallScripts } from '../../integrations/cmake/install-script.js';
import { configureSibling } from '../../integrations/cmake/slices/configure.js';
import { hostProgram } from '../../integrations/cmake/slices/host.js';
import { readProject } from '../../integrations/cmake/slices/project.js';
import { afterSibling, beforeSibling } from '../../integrations/cmake/slices/turns.js';
import { supervise } from '../../support/process/supervise.js';
import { printProgress, printWarning } from '../report/output.js';

export const hidden = true;

export function define(command: Command): void {
  command.description("look after a CMake project's slices; the toolchain file calls this");
  command.command('configure <build> <arch> <toolchain>').action(async (build: string, arch: string, file: string) => {
    (await configureSibling(readProject(build), arch, file)).forEach(printProgress);
  });
  command
    .command('before <build> <arch>')
    .action((build: string, arch: string) => beforeSibling(readProject(build), arch, readInstallScripts(build).copied));
  command.command('after <build> <arch>').action((build: string, arch: string) => {
    afterSibling(readProject(build), arch, readInstallScripts(build).copied).forEach(printWarning);
  });
  command.command('run <build> <target> <compiled> [args...]').action(run);
}

/** Stands in for an emulator, so it is also handed the program as it was compiled. */
async function run(build: string, target: string, _compiled: string, args: string[]): Promise<void> {
  const program = await hostProgram(readProject(build), target, (note) => printProgress(`xbin: note: ${note}`));
  process.exitCode = await supervise([program, ...args]);
}
