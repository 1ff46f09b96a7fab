import type { Command } from 'commander';
import type { VerifyOptions } from '../../bundle/options.js';
import { VERIFY_OPTIONS } from '../../bundle/options.js';
import { type VerifyResult, verify } from '../../bundle/verify.js';
import { describeFaults, summarizeFaults } from '../../support/fault.js';
import { count } from '../../support/words.js';
import { addFlags } from '../flags/from-table.js';
import { type JsonFlag, printError, report } from '../report/output.js';

export function define(command: Command): void {
  command
    .description('prove that a bundle is self-contained: links, slices, minimum OS, symlinks, signatures')
    .argument('<path>');
  addFlags(command, VERIFY_OPTIONS)
    .option('--json', 'print the result as JSON')
    .action(async (path: string, flags: VerifyOptions & JsonFlag) => {
      const result = await verify(path, flags);
      report(flags, result, () => (result.ok ? describeSuccess(path, result) : []));
      if (result.ok) return;
      process.exitCode = 1;
      if (!flags.json) printError(`${path}: ${summarizeFaults(result.faults)}\n\n${describeFaults(result.faults)}`);
    });
}

function describeSuccess(path: string, { binaries, archs, requires }: VerifyResult): string[] {
  const summary = `${path} is self-contained: ${count(binaries, 'binary', 'binaries')} for ${archs.join(', ')}`;
  if (!requires) return [summary];
  const { system, version, file, symbol } = requires;
  return [summary, `It needs ${system} ${version} or later, for ${symbol === undefined ? '' : `${symbol} in `}${file}`];
}
