import type { Command } from 'commander';
import { deps } from '../../bundle/deps.js';
import type { SearchOptions } from '../../bundle/options.js';
import { SEARCH_OPTIONS } from '../../bundle/options.js';
import { addFlags } from '../flags/from-table.js';
import { FORMATS, keepLeadingTo, whyLines } from '../report/dependencies.js';
import { type JsonFlag, report } from '../report/output.js';

interface Flags extends SearchOptions, JsonFlag {
  why?: string;
  format: keyof typeof FORMATS;
}

export function define(command: Command): void {
  command
    .description('show what a binary or a bundle loads, and the rule behind each choice')
    .argument('<path>')
    .option('--why <name>', 'show only what leads to this library (a name or a glob), and where it was looked for')
    .addOption(
      command.createOption('--format <format>', 'how to print the graph').choices(Object.keys(FORMATS)).default('tree'),
    );
  addFlags(command, SEARCH_OPTIONS)
    .option('--json', 'print the result as JSON')
    .action(async (path: string, flags: Flags) => {
      const { why, format } = flags;
      const whole = await deps(path, flags);
      const graph = why === undefined ? whole : keepLeadingTo(whole, why, path);
      report(flags, graph, () =>
        why !== undefined && format === 'tree' ? whyLines(graph, why) : FORMATS[format](graph),
      );
    });
}
