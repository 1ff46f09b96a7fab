import { existsSync, readdirSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join, resolve } from 'node:path';
import { execaSync } from 'execa';
import { packagePath } from '../../support/package-root.js';
import { findProgram } from '../../support/programs.js';
import type { Tool } from '../model.js';

/** Lists what was generated in a toolchain folder, so that a later run replaces and removes only that. */
export const LISTING = '.xbin-files';

/** Without the folders that `env.sh` adds: a wrapper must never wrap itself, or another toolchain's. */
export function pathFolders(path = process.env.PATH ?? ''): string[] {
  const folders = path.split(delimiter).filter((folder) => folder !== '');
  const isGenerated = (folder: string): boolean =>
    /[\\/](bin|shims[\\/]\w+)$/.test(folder) && existsSync(folder.replace(/(bin|shims[\\/]\w+)$/, LISTING));
  return folders.map((folder) => resolve(folder)).filter((folder) => !isGenerated(folder));
}

/** The first of `names` that is installed. A path is taken as it is. */
export function findTool(...names: string[]): string | undefined {
  const folders = pathFolders();
  return findProgram(...names.flatMap((name) => (/[\\/]/.test(name) ? name : folders.map((it) => join(it, name)))));
}

export function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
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

export function optionalTool(program: string | undefined, ...args: string[]): Tool | undefined {
  return program === undefined ? undefined : { command: [program, ...args] };
}

/** A wrapper that fails with the remedy, where a build system would otherwise take the host's tool. */
export function absentTool(message: string): Tool {
  return { script: 'absent', command: [], message };
}

/** xbin, or one of its commands for a tool that the host may lack. */
export function xbinTool(...command: string[]): Tool {
  const args = [packagePath('dist/xbin.cjs'), ...command];
  // Version managers remove the old Node when they install a new one.
  return { command: [process.execPath, ...args], fallback: ['node', ...args] };
}
