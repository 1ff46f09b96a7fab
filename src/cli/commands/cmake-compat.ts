import type { Command } from 'commander';
import { JOB_NAMES, type JobName, serve } from '../../compat/cmake/serve.js';
import { printLines, printWarning } from '../report/output.js';

export const hidden = true;

export function define(command: Command): void {
  command
    .description("do one job for xbin's BundleUtilities and GetPrerequisites, and print CMake code")
    .addArgument(command.createArgument('<job>').choices(JOB_NAMES))
    .argument('<request>')
    .action(async (job: JobName, request: string) => printLines(await serve(job, request, printWarning)));
}
