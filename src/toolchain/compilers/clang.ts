import { realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { findProgram } from '../../support/programs.js';
import type { FindCompiler, Installation, Refusal } from '../model.js';
import { ask, findVersions, optionalTool, xbinTool } from '../programs.js';
import { isOlder } from '../target.js';
import { appleClang } from './apple.js';

/** The first release whose ld64.lld is today's Mach-O linker. */
const OLDEST = '13';
const INSTALL = `Install clang, lld and llvm ${OLDEST} or later (on Debian: apt install clang-19 lld-19 llvm-19).`;

export const findClang: FindCompiler = (_target, sysroot) => {
  if (!sysroot) return { cause: 'it needs a macOS SDK', remedy: 'Name one with --sysroot.' };
  let refusal: Refusal | undefined;
  for (const clang of findVersions('clang')) {
    const found = examine(clang, sysroot);
    if ('tools' in found) return found;
    refusal ??= found;
  }
  return refusal ?? { cause: 'clang is not on PATH', remedy: INSTALL };
};

function examine(clang: string, sysroot: string): Installation | Refusal {
  const version = /clang version (\d[\d.]*)/.exec(ask(clang, ['--version']) ?? '')?.[1];
  if (!version) return { cause: `${clang} does not run`, remedy: INSTALL };
  if (isOlder(version, OLDEST)) return { cause: `${clang} is version ${version}`, remedy: INSTALL };

  // Tools of the compiler's own release come first: older ones cannot read its bitcode.
  const companion = (name: string): string | undefined =>
    findProgram(join(dirname(realpathSync(clang)), name), `${name}-${Number.parseInt(version, 10)}`) ??
    findVersions(name)[0];
  const linker = companion('ld64.lld');
  const ar = companion('llvm-ar');
  if (!linker || !ar) return { cause: `${clang} has no ${linker ? 'llvm-ar' : 'ld64.lld'}`, remedy: INSTALL };

  const linkFlags = ['-fuse-ld=lld', `--ld-path=${linker}`];
  const binutils = {
    ar: { command: [ar] },
    ranlib: optionalTool(companion('llvm-ranlib')) ?? { command: [ar, 's'] },
    install_name_tool: xbinTool('install_name_tool'),
    ld: { command: [linker] },
    nm: optionalTool(companion('llvm-nm')),
    strip: optionalTool(companion('llvm-strip')),
  };
  return {
    path: clang,
    version,
    sysroot,
    tools: (slice) => ({
      cc: appleClang([clang], slice, sysroot, linkFlags),
      'c++': appleClang([clang, '--driver-mode=g++'], slice, sysroot, linkFlags),
      ...binutils,
    }),
  };
}
