import type { Command } from 'commander';
import { count } from '../../support/text/words.js';
import { type ThinOptions, thin } from '../../universal/thin.js';
import { commaSeparated } from '../flags/parsers.js';
import { type JsonFlag, report } from '../report/output.js';

export function define(command: Command): void {
  command
    .description('keep only some architectures of a file, an app or an install tree')
    .argument('<path>')
    .requiredOption('--arch <a,b>', 'the architectures to keep', commaSeparated)
    .option('--out <path>', 'write the result here, and leave the input as it is')
    .option('--json', 'print the result as JSON')
    .action(async (path: string, flags: ThinOptions & JsonFlag) => {
      const result = await thin(path, flags);
      report(flags, result, () => [
        `${result.path}: ${count(result.thinned.length, 'binary', 'binaries')} thinned to ${flags.arch.join(', ')}`,
      ]);
    });
}
