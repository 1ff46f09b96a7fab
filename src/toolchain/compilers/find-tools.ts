import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { execaSync } from 'execa';
import { namesIn } from '../../support/files/if-readable.js';
import { findProgram, pathFolders } from '../../support/host/programs.js';

/** The first of `names` that is installed. A path is taken as it is. */
export function findTool(...names: string[]): string | undefined {
  const folders = pathFolders();
  return findProgram(...names.flatMap((name) => (/[\\/]/.test(name) ? name : folders.map((it) => join(it, name)))));
}

/** Each `NAME` on PATH, then each `NAME-19` and the like, newest first: distributions install LLVM that way. */
export function findVersions(name: string): string[] {
  const folders = pathFolders();
  const numbered = folders.flatMap((folder) =>
    namesIn(folder).flatMap((entry) => {
      const version = entry.startsWith(`${name}-`) ? Number(entry.slice(name.length + 1)) : Number.NaN;
      return Number.isInteger(version) ? [{ path: join(folder, entry), version }] : [];
    }),
  );
  numbered.sort((left, right) => right.version - left.version);
  return [...folders.map((folder) => join(folder, name)), ...numbered.map(({ path }) => path)].filter((path) =>
    findProgram(path),
  );
}

const answers = new Map<string, string | undefined>();

/** What a program prints, or nothing if it fails. Answers are kept, as `xbin targets` asks again for each target. */
export function ask(program: string, args: readonly string[]): string | undefined {
  const question = JSON.stringify([program, args]);
  if (!answers.has(question)) {
    const options = { reject: false, stdin: 'ignore', timeout: 60_000, cwd: tmpdir() } as const;
    const { failed, stdout } = execaSync(program, args, options);
    answers.set(question, failed ? undefined : stdout.trim());
  }
  return answers.get(question);
}
