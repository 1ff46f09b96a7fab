import { readdirSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import { execaSync } from 'execa';
import { packagePath } from '../support/package-root.js';
import { findProgram } from '../support/programs.js';
import type { Tool } from './model.js';

function pathFolders(): string[] {
  const folders = (process.env.PATH ?? '').split(delimiter).filter((folder) => folder !== '');
  return folders.map((folder) => resolve(folder));
}

function namesIn(folder: string): string[] {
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

/** What a program prints, or nothing if it fails. */
export function ask(program: string, args: readonly string[]): string | undefined {
  const { failed, stdout } = execaSync(program, args, { reject: false, stdin: 'ignore', timeout: 60_000 });
  return failed ? undefined : stdout.trim();
}

export function optionalTool(program: string | undefined): Tool | undefined {
  return program === undefined ? undefined : { command: [program] };
}

/** One of xbin's own commands, for a tool that the host may lack. */
export function xbinTool(command: string): Tool {
  const args = [packagePath('dist/xbin.cjs'), command];
  // Version managers remove the old Node when they install a new one.
  return { command: [process.execPath, ...args], fallback: ['node', ...args] };
}
