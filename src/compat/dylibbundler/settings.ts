import { existsSync, realpathSync } from 'node:fs';
import { resolve } from 'node:path';
import { readCode } from '../../formats/macho/read.js';
import { XbinError } from '../../support/errors.js';
import { futureRealPath, isFolder, withSlashes } from '../../support/files/paths.js';
import { treePath } from '../../support/files/tree.js';
import { mainExecutable } from '../bundling/layout.js';
import { CommandLine } from '../flags.js';

export const DYLIBBUNDLER_USAGE = `(-x FILE | -a APP)... [options]
  -x,  --fix-file FILE        a program or plugin to fix
  -a,  --app APP              an app, whose main program is fixed
  -b,  --bundle-deps          copy the libraries; -a, -f, -q and -v imply it
  -d,  --dest-dir DIR         where to: ./libs, or with -a, Frameworks below APP/Contents
  -p,  --install-path PREFIX  their new names: @executable_path/../libs/, or with -a, .../Frameworks/
  -s,  --search-path DIR      another folder to look in
  -i,  --ignore DIR           leave the libraries in this folder alone
  -f,  --frameworks           copy frameworks too
  -cd, --create-dir           create the destination
  -of, --overwrite-files      replace libraries in the destination
  -od, --overwrite-dir        empty or create the destination
  -ns, --no-codesign          seal no app, and sign only what was signed
  -n,  --just-print           list the libraries, and change nothing
  -q,  --quiet                print only warnings
  -v,  --verbose              print each edit`;

const VALUES = { '-x': 1, '-a': 1, '-d': 1, '-p': 1, '-s': 1, '-i': 1 };
const SWITCHES = { '-b': 0, '-f': 0, '-cd': 0, '-of': 0, '-od': 0, '-ns': 0, '-n': 0, '-q': 0, '-v': 0, '-h': 0 };
const ALIASES = {
  '--fix-file': '-x',
  '--app': '-a',
  '--dest-dir': '-d',
  '--install-path': '-p',
  '--search-path': '-s',
  '--ignore': '-i',
  '--bundle-deps': '-b',
  '--bundle-libs': '-b',
  '--frameworks': '-f',
  '--bundle-frameworks': '-f',
  '--create-dir': '-cd',
  '--overwrite-files': '-of',
  '--overwrite-dir': '-od',
  '--no-codesign': '-ns',
  '--just-print': '-n',
  '--quiet': '-q',
  '--verbose': '-v',
} as const;

/** SCG82's fork copies without -b, and only it has these flags. */
const FORK_FLAGS = ['-a', '-f', '-n', '-q', '-v'] as const;
const SEARCH_VARIABLES = ['DYLD_LIBRARY_PATH', 'DYLD_FALLBACK_FRAMEWORK_PATH', 'DYLD_FALLBACK_LIBRARY_PATH'];

/** Paths are real. */
export interface Settings {
  files: string[];
  destination: string;
  /** Ends with a slash. */
  prefix: string;
  search: string[];
  ignored: string[];
  copies: boolean;
  has(flag: keyof typeof VALUES | keyof typeof SWITCHES): boolean;
}

/** Nothing if the command line asks only for the help. */
export function readSettings(args: readonly string[]): Settings | undefined {
  const grammar = {
    operands: { ...VALUES, ...SWITCHES },
    aliases: ALIASES,
    usage: `dylibbundler ${DYLIBBUNDLER_USAGE}`,
  };
  const line = new CommandLine(args, grammar);
  if (line.files.length > 0) line.refuse(`${line.files[0]} follows no flag.`);
  const empty = line.items.find(({ operands }) => operands.includes(''));
  if (empty) line.refuse(`${empty.flag} has an empty value.`);
  if (line.has('-h') || args.length === 0) return undefined;
  const app = line.single('-a');
  const files = [...new Set([...(app === undefined ? [] : [programOf(app)]), ...line.values('-x')].map(realBinary))];
  if (files.length === 0) line.refuse('No file to fix is given.');

  const usual = app === undefined ? 'libs' : 'Frameworks';
  const folder = resolve(app === undefined ? '' : `${app}/Contents`, line.values('-d').at(-1) ?? usual);
  const fromVariables = SEARCH_VARIABLES.flatMap((name) => process.env[name]?.split(':') ?? []).filter(isFolder);
  const real = (path: string): string => withSlashes(futureRealPath(path));
  const settings: Settings = {
    files,
    destination: futureRealPath(folder),
    prefix: (line.values('-p').at(-1) ?? `@executable_path/../${usual}`).replace(/\/?$/, '/'),
    search: [...line.values('-s'), ...fromVariables].map(real),
    ignored: line.values('-i').flatMap((path) => [path.replace(/(.)\/+$/, '$1'), real(path)]),
    copies: line.has('-b') || FORK_FLAGS.some((flag) => line.has(flag)),
    has: (flag) => line.has(flag),
  };
  if (settings.copies && !line.has('-n')) checkDestination(settings);
  return settings;
}

function programOf(app: string): string {
  const main = mainExecutable(app);
  if ('path' in main) return main.path;
  throw new XbinError(`${app}: ${main.fault}. Complete the app, or give its program with -x.`);
}

function realBinary(path: string): string {
  if (readCode(path).length > 0) return realpathSync.native(path);
  throw new XbinError(`${path}: not a Mach-O program, library or plugin. Check the path.`);
}

function checkDestination({ destination, files, search, has }: Settings): void {
  if (existsSync(destination) && !isFolder(destination))
    throw new XbinError(`${destination}: this is a file. Give -d a folder.`);
  if (!existsSync(destination) && !has('-cd') && !has('-od'))
    throw new XbinError(`${destination}: the destination does not exist. Create it, or add -cd.`);
  const input = [...files, ...search, process.cwd()].find((path) => treePath(destination, path) !== undefined);
  if (has('-od') && input !== undefined) throw holdsInput(destination, input);
}

export function holdsInput(destination: string, input: string): XbinError {
  return new XbinError(
    `-od would erase ${destination}, and ${input} with it. Use -of, or give -d a folder of its own.`,
  );
}
