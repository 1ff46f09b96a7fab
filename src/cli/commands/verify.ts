import type { Command } from 'commander';
import type { VerifyOptions } from '../../bundle/options.js';
import { VERIFY_OPTIONS } from '../../bundle/options.js';
import { type VerifyResult, verify } from '../../bundle/verify.js';
import { NEEDS_REDISTRIBUTABLE } from '../../loader/windows/load.js';
import { describeFaults, summarizeFaults } from '../../support/fault.js';
import { count } from '../../support/text/words.js';
import { addFlags } from '../flags/from-table.js';
import { type JsonFlag, printError, report } from '../report/output.js';

export function define(command: Command): void {
  command
    .description('prove that a bundle is self-contained: links, symbols, slices, minimum OS, symlinks, signatures')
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

function describeSuccess(path: string, { binaries, archs, requires, systemLibraries }: VerifyResult): string[] {
  const machines = archs.length > 0 ? ` for ${archs.join(', ')}` : '';
  const lines = [`${path} is self-contained: ${count(binaries, 'binary', 'binaries')}${machines}`];
  if (requires) {
    const { system, version, file, symbol } = requires;
    lines.push(`It needs ${system} ${version} or later, for ${symbol === undefined ? '' : `${symbol} in `}${file}`);
  }
  if (systemLibraries.length > 0) lines.push(`The user's system must supply ${describeNeeds(systemLibraries)}`);
  return lines;
}

/** A name says what to install, except where the libraries are parts of a product. */
function describeNeeds(needs: VerifyResult['systemLibraries']): string {
  const runtime = needs.filter(({ reason }) => reason === NEEDS_REDISTRIBUTABLE).map(({ name }) => name);
  const others = needs.filter(({ name }) => !runtime.includes(name));
  return [
    ...others.map(({ name }) => (name === 'libc.so' ? 'musl (libc.so)' : name)),
    ...(runtime.length > 0 ? [`the Visual C++ runtime (${runtime.join(', ')})`] : []),
  ].join(', ');
}
