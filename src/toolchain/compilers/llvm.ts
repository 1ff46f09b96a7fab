import { realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { findProgram, findPrograms, withVersions } from '../../support/process/find.js';
import { ask, satisfies } from '../../support/process/versions.js';
import type { Refusal, Tools } from '../model.js';
import { isApple, type Slice } from '../targets/target.js';
import { optionalTool } from './plain-tools.js';

/** The first release whose ld64.lld is today's Mach-O linker, and whose llvm-rc preprocesses. */
const OLDEST = '13';
const INSTALL = `Install clang, lld and llvm ${OLDEST} or later (on Debian: apt install clang-19 lld-19 llvm-19).`;

export interface Llvm {
  clang: string;
  version: string;
  linker: string;
  ar: string;
  companion(name: string): string | undefined;
}

/** The first clang that has the slice's linker and archiver. */
export function findLlvm(slice: Slice): Llvm | Refusal {
  let refusal: Refusal | undefined;
  for (const clang of findPrograms(...withVersions('clang'))) {
    const found = examine(clang, slice);
    if ('clang' in found) return found;
    refusal ??= found;
  }
  return refusal ?? { cause: 'clang is not on PATH', remedy: INSTALL };
}

function examine(clang: string, slice: Slice): Llvm | Refusal {
  const version = /clang version (\d[\d.]*)/.exec(ask(clang, ['--version']) ?? '')?.[1];
  if (!version) return { cause: `${clang} does not run`, remedy: INSTALL };
  if (!satisfies(version, `>=${OLDEST}`)) return { cause: `${clang} is version ${version}`, remedy: INSTALL };

  // Tools of the compiler's own release come first: older ones cannot read its bitcode.
  const companion = (name: string): string | undefined =>
    findProgram(join(dirname(realpathSync(clang)), name), `${name}-${Number.parseInt(version, 10)}`) ??
    findProgram(...withVersions(name));
  const [linkerName, arName] =
    slice.abi === 'msvc' ? ['lld-link', 'llvm-lib'] : [isApple(slice) ? 'ld64.lld' : 'ld.lld', 'llvm-ar'];
  const linker = companion(linkerName);
  const ar = companion(arName);
  if (!linker || !ar) return { cause: `${clang} has no ${linker ? arName : linkerName}`, remedy: INSTALL };
  return { clang, version, linker, ar, companion };
}

/** LLVM's tools that read every format, as far as they are installed. */
export function llvmReaders(find: Llvm['companion']): Pick<Tools, 'nm' | 'strip' | 'objcopy' | 'objdump'> {
  const tool = (name: string): Tools['nm'] => optionalTool(find(`llvm-${name}`));
  return { nm: tool('nm'), strip: tool('strip'), objcopy: tool('objcopy'), objdump: tool('objdump') };
}

/** What makes `ld.lld` and `dlltool` serve a MinGW slice. */
export function mingwMachine({ arch }: Slice): { ld: string[]; dlltool: string[] } {
  const [ld, dlltool] = { i686: ['i386pe', 'i386'], aarch64: ['arm64pe', 'arm64'] }[arch] ?? ['i386pep', 'i386:x86-64'];
  return { ld: ['-m', `${ld}`], dlltool: ['-m', `${dlltool}`] };
}
