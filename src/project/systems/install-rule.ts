import { readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { XbinError } from '../../support/errors.js';
import { isWithin } from '../../support/files/tree.js';
import type { SliceBuild } from '../model.js';
import { failedWith } from '../steps/failure.js';
import { isKnownCommand, simpleCommands, writtenPaths } from './recipes.js';

/** What a dry run shows of one way to call the install rule. */
interface Attempt {
  command: string[];
  usesStage: boolean;
  /** A path outside the build folder that it would write. */
  stray?: string;
  /** It hands the real prefix to a program that might write there. */
  isDoubtful: boolean;
}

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
    isDoubtful: commands.some(
      (words) => !isKnownCommand(words) && words.some((word) => isAtPrefix(word) && !word.includes(stage)),
    ),
  };
}

function explainNoRule(error: unknown): never {
  if (!failedWith(error, /No rule to make target [`']install'/)) throw error;
  throw new XbinError(
    'The Makefile has no install rule. Add one that copies the results to $(DESTDIR)$(PREFIX)/bin and lib, ' +
      'or keep it in a file of your own: -- -f Makefile -f /path/to/install.mk',
  );
}
