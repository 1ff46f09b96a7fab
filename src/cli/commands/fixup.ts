import type { Command } from 'commander';
import { fixup } from '../../bundle/fixup.js';
import type { FixupOptions } from '../../bundle/options.js';
import { FIXUP_OPTIONS } from '../../bundle/options.js';
import { addFlags } from '../flags/from-table.js';
import { describeFixup, describePlan } from '../report/fixup.js';
import { type JsonFlag, report } from '../report/output.js';

export function define(command: Command): void {
  command.description('make an app, a folder or a lone binary self-contained').argument('<path>');
  addFlags(command, FIXUP_OPTIONS)
    .option('--out <dir>', 'write a copy here, and leave the input as it is')
    .option('--dry-run', 'print the plan and change nothing')
    .option('--json', 'print the result as JSON')
    .action(async (path: string, flags: FixupOptions & JsonFlag) => {
      const result = await fixup(path, flags);
      report(flags, result, () => (flags.dryRun ? describePlan(result) : describeFixup(result)));
    });
}
