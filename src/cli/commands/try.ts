import type { Command } from 'commander';
import type { TryOptions } from '../../try/model.js';
import { tryProgram } from '../../try/try.js';
import { repeated } from '../flags/parsers.js';
import { type JsonFlag, printProgress, report } from '../report/output.js';
import { describeTrial } from '../report/trial.js';

export function define(command: Command): void {
  command
    .description('run a bundled program as on a machine that has nothing else, and list what it missed')
    .argument('<program>', 'a program in a bundle')
    .argument('[args...]', 'its arguments, after --')
    .option('--env <NAME=VALUE>', 'set a variable for this run; {bundle} stands for the folder', repeated)
    .option('--sysroot <dir>', 'take the system from here, as for another processor')
    .option('--json', "print the result as JSON, and the program's output to stderr")
    .action(async (program: string, args: string[], flags: TryOptions & JsonFlag) => {
      const result = await tryProgram(program, args, { ...flags, keepStdoutFree: flags.json });
      process.exitCode = result.status;
      // Without --json, stdout is the program's.
      report(flags, result, () => []);
      if (!flags.json) describeTrial(result).forEach(printProgress);
    });
}
