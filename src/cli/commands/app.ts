import type { Command } from 'commander';
import { app } from '../../package/app/assemble.js';
import type { AppOptions } from '../../package/options.js';
import { APP_OPTIONS } from '../../package/options.js';
import { count } from '../../support/text/words.js';
import { addFlags } from '../flags/from-table.js';
import { type JsonFlag, report } from '../report/output.js';

export function define(command: Command): void {
  command
    .description('wrap a program in a .app')
    .argument('<executable>')
    .requiredOption('--out <path>', 'the .app to write; one that is there is replaced');
  addFlags(command, APP_OPTIONS)
    .option('--json', 'print the result as JSON')
    .action(async (executable: string, flags: AppOptions & JsonFlag & { out: string }) => {
      const result = await app(executable, flags.out, flags);
      const { length } = result.libraries;
      const next = `Its program links ${count(length, 'library', 'libraries')} that it does not hold yet: run xbin fixup on it.`;
      report(flags, result, () => [`Wrote ${result.path}`, ...(length > 0 ? [next] : [])]);
    });
}
