import type { Command } from 'commander';
import { FIXUP_OPTIONS } from '../../bundle/options.js';
import { build } from '../../project/build.js';
import { type BuildOptions, SYSTEM_NAMES } from '../../project/model.js';
import { UsageError } from '../../support/errors.js';
import { addFlags } from '../flags/from-table.js';
import { addToolchainFlags } from '../flags/toolchain.js';
import { BuildProgress } from '../report/build-progress.js';
import { type JsonFlag, printProgress, report } from '../report/output.js';

type Flags = Omit<BuildOptions, 'args'> & JsonFlag;

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT'] as const;

export function define(command: Command): void {
  const system = command.createOption('--system <name>', 'default: the first whose file is in the source folder');
  command
    .description('build an unmodified CMake, Meson, Autotools or Make project into a self-contained folder')
    .usage('[source] --target <name> --out <dir> [options] [-- args...]')
    .showHelpAfterError("Run `xbin build --help` for its usage. The project's own options go after --.")
    .argument('[source]', "the project's folder (default: the current one)")
    .argument('[args...]', 'after --: for the configure step, or for make')
    .requiredOption('--target <name>', 'a name such as macos-universal, or a triple')
    .requiredOption('--out <dir>', 'the install prefix to write')
    .option('--build-dir <dir>', "where to build (default: in the user's cache folder)")
    .option('--fresh', 'start from an empty build folder')
    .addOption(system.choices(SYSTEM_NAMES))
    .option('-j, --jobs <n>', 'compiles at once, over all slices (default: the number of cores)', parseJobs)
    .option('--prefer <arch>', "where the slices' files conflict, take this one's")
    .option('--no-fixup', 'stop after the merge');
  addFlags(addToolchainFlags(command), FIXUP_OPTIONS)
    .option('--json', 'print the result as JSON')
    .action(() => run(command.args, command.opts()));
}

function parseJobs(text: string): number {
  if (/^[1-9]\d{0,3}$/.test(text)) return Number(text);
  throw new UsageError(`--jobs ${text} is not a number of jobs. Give one such as 4.`);
}

/** The parser drops the `--`, without which the first argument could not be told from the source. */
function splitOperands(operands: readonly string[]): { source: string; args: string[] } {
  const args = process.argv.includes('--') ? process.argv.slice(process.argv.indexOf('--') + 1) : [];
  const [source = '.', extra] = operands.slice(0, operands.length - args.length);
  if (extra === undefined) return { source, args };
  throw new UsageError(`${extra}: there is one source folder. Put arguments for the build system after --.`);
}

async function run(operands: readonly string[], flags: Flags): Promise<void> {
  const { source, args } = splitOperands(operands);
  const progress = new BuildProgress();
  const interrupt = new AbortController();
  const stop = (signal: NodeJS.Signals): void => interrupt.abort(signal);
  for (const signal of SIGNALS) process.on(signal, stop);
  try {
    const { summary, ...result } = await build(source, { ...flags, args }, progress, interrupt.signal);
    report(flags, result, () => [
      `${result.path}: built for ${result.target}, in ${result.buildDir}`,
      ...summary.map((line) => `${result.path}: ${line}`),
    ]);
  } catch (error) {
    if (!interrupt.signal.aborted) throw error;
    printProgress(`Stopped; ${flags.out} was not changed.`);
  } finally {
    progress.stop();
    for (const signal of SIGNALS) process.off(signal, stop);
  }
  // Ending by the signal tells a calling shell or make to stop as well.
  if (interrupt.signal.aborted) process.kill(process.pid, interrupt.signal.reason);
}
