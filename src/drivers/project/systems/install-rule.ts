import { readFileSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { XbinError } from '../../../support/errors.js';
import { isWithin } from '../../../support/tree.js';
import type { SliceBuild } from '../model.js';
import { failedWith } from '../steps/failure.js';

/** What a dry run shows of one way to call the install rule. */
interface Attempt {
  command: string[];
  usesStage: boolean;
  /** A path outside the build folder that it would write. */
  stray?: string;
  /** It hands the real prefix to a program that might write there. */
  isDoubtful: boolean;
}

const WRITES_LAST = /^(g?install(-sh)?|cp|mv|ln|rsync)$/;
const WRITES_ALL = /^(mkdir|mkinstalldirs|touch|rm|rmdir|tee|chmod|chown|ranlib|strip)$/;
const ONLY_NAMES = /^(echo|printf|sed|test|\[|g?make(\[\d+\]:)?|.*(install_name_tool|libtool|-cc|-c\+\+))$/;
const LEADING_WORD = /^(\w+=.*|if|then|else|do|\{|!|env|exec|sudo|(\S*\/)?(ba|da)?sh)$/;

export function prefixVariables(path: string): string[] {
  return [`PREFIX=${path}`, `prefix=${path}`];
}

/** Runs `make install` so that all of it lands in the stage: with DESTDIR, or else with the prefix moved there. */
export async function installChecked(build: SliceBuild, make: readonly string[], isAutomake = false): Promise<void> {
  const { run, stage, prefix, variables } = build;
  const install = async ({ command }: Pick<Attempt, 'command'>): Promise<void> =>
    void (await run('install', command, variables));
  const withDestdir = [...make, `DESTDIR=${stage}`, 'install'];
  // Automake's own rules use DESTDIR, but a project's hooks may not.
  const first = await dryRun(build, withDestdir).catch((error) => (isAutomake ? undefined : explainNoRule(error)));
  if (!first || (isAutomake && !first.stray)) return install({ command: withDestdir });

  const isSound = ({ usesStage, stray }: Attempt): boolean => usesStage && !stray;
  const withPrefix = (): Promise<Attempt> => dryRun(build, [...make, ...prefixVariables(stage + prefix), 'install']);
  if (isSound(first) && !first.isDoubtful) {
    return install(first).catch(async (error) => {
      const second = failedWith(error, /Read-only file system/) && (await withPrefix());
      if (!second || !isSound(second)) throw error;
      build.clearStage();
      await install(second);
    });
  }
  const second = await withPrefix();
  const chosen = [second, first].find(isSound);
  if (chosen) return install(chosen);
  const cause =
    first.usesStage || second.usesStage
      ? `would write ${second.stray ?? first.stray} on this machine`
      : 'uses neither DESTDIR nor PREFIX';
  throw new XbinError(
    `The Makefile's install rule ${cause}, so it was not run. ` +
      "If it has a variable of its own for the folder, give that after --, as in 'INSTALL_TOP=$(DESTDIR)$(PREFIX)'.",
  );
}

async function dryRun({ run, stage, prefix, variables }: SliceBuild, command: string[]): Promise<Attempt> {
  const log = await run('install', [...command, '--dry-run'], { ...variables, LC_ALL: 'C' });
  const recipes = readFileSync(log, 'utf8').replace(/^.*\n/, '').replaceAll('\\\n', ' ');
  const isOutside = (path: string): boolean =>
    path.startsWith('/') &&
    !isWithin(path, dirname(stage)) &&
    !path.startsWith('/dev/') &&
    !/^\/tmp\/[^/]+$/.test(path);
  // Such a line updates the system's caches only when there is no DESTDIR.
  const asksForDestdir = (line: string): boolean => /(?:test|\[) -[nz] ["']?([^\s"';]+)/.exec(line)?.[1] === stage;
  const commands = simpleCommands(
    recipes
      .split('\n')
      .filter((line) => !asksForDestdir(line))
      .join('\n'),
  );
  const isAtPrefix = (word: string): boolean => isWithin(word.replace(/^[\w-]+=/, ''), prefix);
  return {
    command,
    usesStage: recipes.includes(stage),
    stray: commands
      .flatMap(writtenPaths)
      .find((path) => isOutside(path) || (isAtPrefix(path) && !isWithin(path, dirname(stage)))),
    isDoubtful: commands.some((words) => {
      const name = programOf(words);
      const isKnown = [ONLY_NAMES, WRITES_LAST, WRITES_ALL].some((pattern) => pattern.test(name));
      return !isKnown && words.some((word) => isAtPrefix(word) && !word.includes(stage));
    }),
  };
}

/** The words of each command, without their quotes. Enough of sh for what install rules hold. */
function simpleCommands(recipes: string): string[][] {
  const commands: string[][] = [[]];
  for (const [token] of recipes.matchAll(/(?:'[^'\n]*'|"(?:[^"\\\n]|\\.)*"|[^\s;&|()<>'"])+|[;&|()\n]|>+/g)) {
    if (/^[;&|()\n]$/.test(token)) commands.push([]);
    else commands.at(-1)?.push(token.replace(/['"]/g, ''));
  }
  return commands;
}

function programOf(words: readonly string[]): string {
  return basename(words.find((word) => !LEADING_WORD.test(word)) ?? '');
}

function writtenPaths(words: string[]): string[] {
  const redirected = words.filter((_, index) => words[index - 1]?.startsWith('>'));
  const name = programOf(words);
  const end = words.findIndex((word) => /^\d?$|^>/.test(word) && words.some((it) => it.startsWith('>')));
  const operands = words.slice(words.findIndex((word) => basename(word) === name) + 1, end < 0 ? undefined : end);
  if (WRITES_ALL.test(name) || (/install/.test(name) && WRITES_LAST.test(name) && operands.includes('-d')))
    return [...redirected, ...operands];
  if (!WRITES_LAST.test(name)) return redirected;
  const folder = operands.indexOf('-t');
  // `ln -s /some/path` with no second name writes in the working folder.
  const isLoneLink = name === 'ln' && operands.filter((word) => !word.startsWith('-')).length < 2;
  return isLoneLink ? redirected : [...redirected, operands.at(folder < 0 ? -1 : folder + 1) ?? ''];
}

function explainNoRule(error: unknown): never {
  if (!failedWith(error, /No rule to make target [`']install'/)) throw error;
  throw new XbinError(
    'The Makefile has no install rule. Add one that copies the results to $(DESTDIR)$(PREFIX)/bin and lib, ' +
      'or keep it in a file of your own: -- -f Makefile -f /path/to/install.mk',
  );
}
