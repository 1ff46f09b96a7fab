import { spawnSync } from 'node:child_process';
import { dirname, isAbsolute, resolve } from 'node:path';
import { realPath, withSlashes } from '../../support/files/paths.js';
import { findProgram } from '../../support/host/programs.js';
import type { Candidate } from '../graph.js';

/** Debian has one compiler for each model of threads, Fedora one for each C runtime, and llvm-mingw has clang. */
const COMPILERS = ['-g++', '-g++-posix', '-g++-win32', '-gcc', 'ucrt-g++', 'ucrt-gcc', '-clang++'];

const answers = new Map<string, string | undefined>();

function fileOf(compiler: string, name: string): string | undefined {
  const key = `${compiler}\0${name}`;
  if (!answers.has(key)) {
    const answer = spawnSync(compiler, [`-print-file-name=${name}`], { encoding: 'utf8' }).stdout?.trim() ?? '';
    answers.set(key, isAbsolute(answer) ? answer : undefined);
  }
  return answers.get(key);
}

/** Where the installed MinGW compilers keep a runtime DLL. The runtime spans several folders that only they know. */
export function* mingwRuntime(arch: string, name: string): Generator<Candidate> {
  const triple = `${arch}-w64-mingw32`;
  for (const ending of COMPILERS) {
    const compiler = findProgram(triple + ending);
    if (compiler === undefined) continue;
    for (const path of placesOf(compiler, triple, name))
      yield { path: withSlashes(path), rule: `runtime of ${triple}${ending}` };
  }
}

/** A compiler searches only the folders that it links from, and most distributions keep DLLs in a `bin`. */
function* placesOf(compiler: string, triple: string, name: string): Generator<string> {
  const linked = fileOf(compiler, name);
  if (linked !== undefined) {
    yield linked;
    return;
  }
  // Arch, Fedora, openSUSE and Homebrew: beside the C runtime's `lib`.
  const startFile = fileOf(compiler, 'crt2.o');
  if (startFile !== undefined) yield resolve(realPath(startFile) ?? startFile, '../../bin', name);
  // MSYS2 and llvm-mingw.
  const home = dirname(realPath(compiler) ?? compiler);
  yield resolve(home, name);
  yield resolve(home, '..', triple, 'bin', name);
}
