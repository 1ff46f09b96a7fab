import { spawnSync } from 'node:child_process';
import { dirname, isAbsolute } from 'node:path';
import { withSlashes } from '../support/files.js';
import { findProgram } from '../support/programs.js';
import type { Candidate } from './graph.js';

const answers = new Map<string, Candidate[]>();

/** Where the installed MinGW compiler keeps a runtime DLL. The runtime spans several folders that only it knows. */
export function mingwRuntime(arch: string, name: string): Candidate[] {
  const prefix = `${arch}-w64-mingw32`;
  const compiler = findProgram(`${prefix}-g++`, `${prefix}-g++-posix`, `${prefix}-gcc`);
  if (compiler === undefined) return [];
  const key = `${compiler}\0${name}`;
  let candidates = answers.get(key);
  if (!candidates) {
    const answer = spawnSync(compiler, [`-print-file-name=${name}`], { encoding: 'utf8' }).stdout?.trim() ?? '';
    // MSYS2 keeps them beside the compiler, where it does not look itself.
    const path = isAbsolute(answer) ? answer : `${dirname(compiler)}/${name}`;
    candidates = [{ path: withSlashes(path), rule: `runtime of ${prefix}-g++` }];
    answers.set(key, candidates);
  }
  return candidates;
}
