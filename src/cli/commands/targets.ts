import type { Command } from 'commander';
import { columns } from '../../support/words.js';
import { type Support, surveyTargets } from '../../toolchain/survey.js';
import { type JsonFlag, report } from '../output.js';

export function define(command: Command): void {
  command
    .description('list the targets, and which of them this machine can build and run')
    .option('--json', 'print the result as JSON')
    .action((flags: JsonFlag) => {
      const targets = surveyTargets();
      report(flags, { targets }, () => [
        ...columns([['target', 'builds with', 'runs with'], ...targets.map(row)]),
        '',
        '`xbin doctor TARGET` tries a target, and says how to get what it lacks.',
      ]);
    });
}

function row({ name, compiler, runner, cannotBuild }: Support): string[] {
  const needsOnlySysroot = cannotBuild?.every(({ name, remedy }) => name !== 'clang' || remedy.includes('--sysroot'));
  return [name, compiler ?? (needsOnlySysroot ? '- (needs --sysroot)' : '-'), runner ?? '-'];
}
