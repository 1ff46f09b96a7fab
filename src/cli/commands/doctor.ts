import type { Command } from 'commander';
import { UsageError } from '../../support/errors.js';
import { columns } from '../../support/text/words.js';
import { examineHost } from '../../toolchain/doctor/host.js';
import { reportTools, type ToolReport } from '../../toolchain/doctor/tools.js';
import { type Trial, tryToolchain } from '../../toolchain/doctor/trial.js';
import type { Toolchain, ToolchainOptions } from '../../toolchain/model.js';
import { describeRefusals, searchToolchain } from '../../toolchain/resolve.js';
import { foreignDepsWarnings } from '../../toolchain/targets/built-for.js';
import { addTargetArgument, addToolchainFlags, namedTarget } from '../flags/toolchain.js';
import { type JsonFlag, printError, printProgress, report } from '../report/output.js';
import { slowStartNote } from '../report/zig-note.js';

interface Flags extends ToolchainOptions, JsonFlag {
  target?: string;
}

interface Checked {
  compiler?: Toolchain['compiler'];
  trials: Trial[];
  warnings: string[];
  error?: string;
}

export function define(command: Command): void {
  command.description('show the tools found, try a target, and say how to get what is missing');
  addTargetArgument(command, 'link and run a C and a C++ program for this target');
  addToolchainFlags(command).option('--json', 'print the result as JSON').action(examine);
}

function examine(argument: string | undefined, { json, target: flag, ...options }: Flags): void {
  const target = namedTarget(argument, flag);
  if (target === undefined && Object.keys(options).length > 0) {
    throw new UsageError('These options are for trying a target. Name one: xbin doctor TARGET');
  }
  const checked = target === undefined ? { trials: [], warnings: [] } : check(target, options);
  const { manager, advice } = examineHost();
  const tools = reportTools(manager);
  const result = { ...checked, ok: !checked.error, target, tools, warnings: [...advice, ...checked.warnings] };
  report({ json }, result, () => [...describeTools(tools), ...describeTrials(checked)]);
  if (!checked.error) return;
  printError(checked.error);
  process.exitCode = 1;
}

function check(target: string, options: ToolchainOptions): Checked {
  const found = searchToolchain(target, options);
  if (Array.isArray(found)) return { trials: [], warnings: [], error: describeRefusals(target, options, found) };
  const { compiler } = found;
  const warnings = [...found.warnings, ...foreignDepsWarnings(found)];
  const trials = tryToolchain(found, (step) => printProgress(`trying ${step}${slowStartNote(compiler.name)}`));
  const failed = trials.filter(({ outcome }) => outcome === 'failed').map(({ step, slice }) => `${step} for ${slice}`);
  return { compiler, trials, warnings, error: failed.length > 0 ? `could not ${failed.join(', or ')}` : undefined };
}

function describeTools(tools: readonly ToolReport[]): string[] {
  return columns(
    tools.map(({ name, purpose, path, version, problem, install }) => [
      name,
      version ?? '-',
      purpose,
      problem ? `${problem}; run: ${install}` : `${path}`,
    ]),
  );
}

function describeTrials({ compiler, trials }: Checked): string[] {
  if (!compiler) return [];
  const rows = columns(trials.map(({ slice, step, outcome }) => [slice, step, outcome]));
  return [
    '',
    `${compiler.name} ${compiler.version} (${compiler.path}): ${compiler.reason}`,
    ...trials.flatMap(({ detail }, index) => [`${rows[index]}`, ...(detail ? [detail.replace(/^/gm, '    ')] : [])]),
  ];
}
