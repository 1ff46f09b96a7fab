import { existsSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { findProgram } from '../../support/process/find.js';
import { ask, satisfies } from '../../support/process/versions.js';
import type { Binutils, Compiler, Refusal, SliceToolchain } from '../model.js';
import { gccFolder, headerFolders, sysrootLinkFlags, systemVersion, tooNewFault } from '../sysroots/gnu.js';
import type { Slice } from '../targets/target.js';
import { type Llvm, mingwMachine } from './llvm.js';
import { optionalTool } from './plain-tools.js';
import { quietly } from './quietly.js';

type Rooted = Slice & { sysroot: string };

interface Runtime {
  compile: string[];
  cxx: string[];
  link: string[];
}

/** clang for Linux, FreeBSD and MinGW. */
export function gnuSlice(llvm: Llvm, given: Rooted, binutils: Binutils): SliceToolchain | Refusal {
  const { sysroot } = given;
  const tooNew = tooNewFault(sysroot, given);
  if (tooNew) return tooNew;
  const slice = { ...given, minOs: given.minOs || (systemVersion(sysroot, given) ?? '') };
  const gcc = slice.os === 'freebsd' ? undefined : gccFolder(sysroot, slice);
  // clang looks for headers and libraries under the triple that GCC was built with, vendor and all.
  const triple = gcc ? basename(dirname(gcc)) : slice.triple + (slice.os === 'freebsd' ? slice.minOs : '');
  const target = [`--target=${triple}`, ...(slice.arch === 'armv7' ? ['-march=armv7-a'] : []), `--sysroot=${sysroot}`];
  const runtime = gcc ? gccRuntime(llvm, slice, gcc) : llvmRuntime(llvm, slice, target);
  if ('cause' in runtime) return runtime;

  const compiler = (...mode: string[]): Compiler => ({
    script: 'compiler',
    command: [llvm.clang, ...mode, ...target, ...runtime.compile],
    linkFlags: ['-fuse-ld=lld', `--ld-path=${llvm.linker}`, ...runtime.link, ...sysrootLinkFlags(sysroot)],
  });
  const tools = { ...binutils, cc: compiler(), 'c++': compiler('--driver-mode=g++', ...runtime.cxx) };
  if (slice.os !== 'windows') return { ...slice, tools };

  const machine = mingwMachine(slice);
  const includes = headerFolders(sysroot, slice).flatMap((folder) => ['-I', folder]);
  return {
    ...slice,
    runtimeFolders: [...(gcc ? [gcc] : []), join(sysroot, 'bin'), join(sysroot, 'lib')].filter(existsSync),
    tools: {
      ...tools,
      ld: { command: [llvm.linker, ...machine.ld] },
      // llvm-strip rejects the symbol table of GCC's libstdc++-6.dll.
      strip: optionalTool(gcc && findProgram(`${triple}-strip`)) ?? tools.strip,
      dlltool: optionalTool(llvm.companion('llvm-dlltool'), ...machine.dlltool),
      windres: optionalTool(llvm.companion('llvm-windres'), `--target=${slice.triple}`, ...includes),
    },
  };
}

function gccRuntime({ version }: Llvm, { os }: Slice, gcc: string): Runtime {
  if (os !== 'windows') {
    // Older ones find it by the triple.
    return { compile: satisfies(version, '>=16') ? quietly([`--gcc-install-dir=${gcc}`]) : [], cxx: [], link: [] };
  }
  const headers = ['', basename(dirname(gcc)), 'backward'].map((part) => join(gcc, 'include/c++', part));
  const cxx = headers.filter(existsSync).flatMap((folder) => ['-stdlib++-isystem', folder]);
  const threads = gcc.endsWith('win32') ? [] : ['-pthread'];
  return { compile: [], cxx: satisfies(version, '>=14') ? quietly(cxx) : cxx, link: ['-L', gcc, ...threads] };
}

/** FreeBSD has its own libgcc and libc++, and clang knows that. Elsewhere, no GCC means LLVM's runtime. */
function llvmRuntime({ clang }: Llvm, slice: Rooted, target: string[]): Runtime | Refusal {
  if (slice.os === 'freebsd') return { compile: [], cxx: [], link: [] };
  const builtins = ask(clang, [...target, '--rtlib=compiler-rt', '-print-libgcc-file-name']);
  if (builtins && existsSync(builtins)) return { compile: [], cxx: ['-stdlib=libc++'], link: ['--rtlib=compiler-rt'] };
  return {
    cause: `${slice.sysroot} has no GCC for ${slice.name} (lib/gcc/TRIPLE/VERSION/crtbegin.o), and clang no compiler-rt`,
    remedy: 'Install gcc and g++, or their libgcc and libstdc++ development packages, into the sysroot.',
  };
}
