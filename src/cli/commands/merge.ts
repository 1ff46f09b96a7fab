import type { Command } from 'commander';
import { count } from '../../support/text/words.js';
import { type MergeOptions, merge } from '../../universal/merge.js';
import { type JsonFlag, report } from '../report/output.js';

export function define(command: Command): void {
  command
    .description('join files, apps or install trees of different architectures')
    .argument('<input...>')
    .requiredOption('--out <path>', 'the file or folder to write')
    .option('--prefer <input>', 'where the inputs conflict, take this one (a path or an architecture)')
    .option('--json', 'print the result as JSON')
    .action(async (inputs: string[], flags: MergeOptions & JsonFlag & { out: string }) => {
      const result = await merge(inputs, flags.out, flags);
      report(flags, result, () => [
        ...result.unmatched.map(
          ({ path, inputs: holders }) => `kept ${path}, which is only in ${holders.join(' and ')}`,
        ),
        ...result.headers.map((path) => `${path} differs, and now selects by architecture`),
        ...result.relocated.map((path) => `${path} now works wherever the folder is moved`),
        `${result.path}: ${count(result.merged.length, 'binary', 'binaries')} merged`,
      ]);
    });
}
