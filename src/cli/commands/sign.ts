import type { Command } from 'commander';
import { SIGNING_OPTIONS } from '../../bundle/options.js';
import { type SignOptions, sign } from '../../signing/sign.js';
import { count } from '../../support/text/words.js';
import { addFlags } from '../flags/from-table.js';
import { type JsonFlag, report } from '../report/output.js';

export function define(command: Command): void {
  command
    .description('sign a Mach-O or Windows file, a framework, an app, or all of those in a folder')
    .argument('<path>');
  addFlags(command, SIGNING_OPTIONS)
    .option('--json', 'print the result as JSON')
    .action(async (path: string, flags: SignOptions & JsonFlag) => {
      const result = await sign(path, flags);
      const { length } = result.changed;
      report(flags, result, () => [
        `${result.path} is signed${length === 0 ? ' already; nothing was changed' : `: ${count(length, 'file')} written`}`,
      ]);
    });
}
