import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command, CommanderError } from 'commander';
import { explainSystemError, isXbinError, systemErrorCode } from '../support/errors.js';
import { claimProcess } from '../support/host/engine.js';
import { packagePath } from '../support/host/package-root.js';
import { LISTED_COMMANDS, OVERVIEW } from './help.js';
import { printError, printJson } from './report/output.js';

/** What each file of commands/ exports. The file's name is the command's. */
interface CommandModule {
  define(command: Command): void;
  /** Left out of the help: only xbin's own build files call it. */
  hidden?: boolean;
}

const COMMANDS = join(__dirname, 'commands');

function createProgram(first: string | undefined): Command {
  const program = new Command('xbin')
    .addHelpText('before', OVERVIEW)
    .addHelpText('after', '\nRun `xbin COMMAND --help` for its flags and an example.')
    .version(JSON.parse(readFileSync(packagePath('package.json'), 'utf8')).version)
    .showHelpAfterError('Run `xbin --help` for the commands.')
    .commandsGroup('Look:')
    .helpCommand(true)
    .enablePositionalOptions()
    .exitOverride();
  for (const name of commandsToLoad(first)) {
    const { define, hidden }: CommandModule = require(join(COMMANDS, `${name}.cjs`));
    const command = program.command(name, { hidden }).showHelpAfterError(`Run \`xbin ${name} --help\` for its usage.`);
    define(command);
    const listed = LISTED_COMMANDS.get(name);
    if (listed) command.helpGroup(listed.group).addHelpText('after', `\nExample:\n  $ ${listed.example}`);
  }
  return program;
}

/** Only the help and the suggestion for a misspelt name need every command. */
function commandsToLoad(first: string | undefined): string[] {
  if (first === '--version' || first === '-V') return [];
  const names = readdirSync(COMMANDS).map((file) => file.replace(/\.cjs$/, ''));
  if (first !== undefined && names.includes(first)) return [first];
  return [...new Set([...LISTED_COMMANDS.keys(), ...names])].filter((name) => names.includes(name));
}

/** What follows `--` is another program's. */
function wantsJson(): boolean {
  return process.argv.find((argument) => argument === '--json' || argument === '--') === '--json';
}

function exitCodeFor(thrown: unknown): number {
  if (thrown instanceof CommanderError) return thrown.exitCode === 0 ? 0 : 2;
  const error = explainSystemError(thrown);
  if (isXbinError(error)) {
    printError(error.message);
    if (wantsJson()) printJson({ error: error.message, faults: 'faults' in error ? error.faults : [] });
    return error.exitCode;
  }
  const detail = process.env.XBIN_DEBUG && error instanceof Error ? error.stack : error;
  printError(`${detail}\nThis is a bug in xbin. Run again with XBIN_DEBUG=1, and report what it prints.`);
  return 1;
}

process.on('uncaughtException', (error) => {
  // A reader that has seen enough, as in `xbin deps | head`, is no fault.
  process.exit(systemErrorCode(error) === 'EPIPE' ? process.exitCode : exitCodeFor(error));
});

async function main(): Promise<void> {
  claimProcess();
  await createProgram(process.argv[2]).parseAsync();
}

/** Left to itself, Node would first finish a garbage collection and free its heap. */
function exitIfAllIsPrinted(): void {
  if (process.stdout.writableLength + process.stderr.writableLength === 0) process.exit();
}

main().then(exitIfAllIsPrinted, (error: unknown) => {
  process.exitCode = exitCodeFor(error);
});
