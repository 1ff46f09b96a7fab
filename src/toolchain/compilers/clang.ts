import { existsSync } from 'node:fs';
import { satisfies } from '../../support/process/versions.js';
import { FLAG_RULES } from '../flags/table.js';
import type { Binutils, FindCompiler, Refusal, RequestedSlice, SliceToolchain } from '../model.js';
import { sysrootFault } from '../sysroots/gnu.js';
import { GET_SDK } from '../sysroots/msvc.js';
import { is32Bit, systemName } from '../targets/known-slices.js';
import { isApple } from '../targets/target.js';
import { appleBinutils, appleCompilers, NO_TARGET_MACROS } from './apple.js';
import { msvcSlice } from './clang-cl.js';
import { gnuSlice } from './clang-gnu.js';
import { findLlvm, type Llvm, llvmReaders } from './llvm.js';
import { optionalTool } from './plain-tools.js';
import { quietly } from './quietly.js';

export const findClang: FindCompiler = (request) => {
  const rooted = request.slices.flatMap((slice) => {
    const sysroot = slice.sysroot ?? (request.named ? installedSysroot(slice) : undefined);
    return sysroot ? { ...slice, sysroot } : [];
  });
  const [first] = request.slices;
  if (rooted.length === 0) return needsSysroot(first);
  const llvm = findLlvm(first);
  if ('cause' in llvm) return llvm;

  const slices: SliceToolchain[] = [];
  for (const slice of rooted) {
    const make = isApple(slice) ? appleSlice : slice.abi === 'msvc' ? msvcSlice : gnuSlice;
    const made = make(llvm, slice, binutils(llvm));
    if ('cause' in made) return made;
    slices.push(made);
  }
  const warnings = slices
    .filter(({ archivesOnly }) => archivesOnly)
    .map(({ name }) => `lld cannot link for ${name}: only static libraries can be built, and no check can link.`);
  return { path: llvm.clang, version: llvm.version, slices, warnings };
};

/** Where distributions put the libraries of their cross compilers. */
function installedSysroot(slice: RequestedSlice): string | undefined {
  const folder = `/usr/${slice.triple}`;
  return existsSync(folder) && !sysrootFault(folder, slice) ? folder : undefined;
}

function needsSysroot(slice: RequestedSlice): Refusal {
  if (slice.abi === 'msvc') return { cause: "it needs Microsoft's C runtime and SDK", remedy: GET_SDK };
  const kind = `${slice.os === 'ios' ? 'an' : 'a'} ${systemName(slice)} ${isApple(slice) ? 'SDK' : 'sysroot'}`;
  return { cause: `it needs ${kind}`, remedy: 'Name one with --sysroot.' };
}

function binutils({ ar, linker, companion }: Llvm): Binutils {
  return {
    ar: { command: [ar] },
    ranlib: optionalTool(companion('llvm-ranlib')) ?? { command: [ar, 's'] },
    ld: { command: [linker] },
    ...llvmReaders(companion),
  };
}

function appleSlice(llvm: Llvm, slice: RequestedSlice & { sysroot: string }, tools: Binutils): SliceToolchain {
  const macros = satisfies(llvm.version, '>=18') ? quietly([NO_TARGET_MACROS]) : [];
  const compilers = appleCompilers(llvm.clang, slice, slice.sysroot, macros);
  const ld = { command: [llvm.linker], rules: FLAG_RULES.ld64Lld };
  return {
    ...slice,
    archivesOnly: is32Bit(slice),
    tools: { ...compilers, ...tools, ...appleBinutils(tools), ld },
  };
}
