import { dirname, isAbsolute, resolve } from 'node:path';
import { realPath, withSlashes } from '../../support/files/paths.js';
import { findProgram } from '../../support/process/find.js';
import { ask } from '../../support/process/versions.js';
import type { Candidate } from '../graph.js';

/** Debian has one compiler for each model of threads, Fedora one for each C runtime, and llvm-mingw has clang. */
const COMPILERS = ['-g++', '-g++-posix', '-g++-win32', '-gcc', 'ucrt-g++', 'ucrt-gcc', '-clang++'];

function fileOf(compiler: string, name: string): string | undefined {
  const answer = ask(compiler, [`-print-file-name=${name}`]) ?? '';
  return isAbsolute(answer) ? answer : undefined;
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
