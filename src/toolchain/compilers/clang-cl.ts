import type { Binutils, Compiler, Refusal, SliceToolchain, Tool } from '../model.js';
import { msvcFolders } from '../sysroots/msvc.js';
import type { Slice } from '../targets/target.js';
import type { Llvm } from './llvm.js';

/** clang with the ABI and the flags of Microsoft's compiler. */
export function msvcSlice(
  llvm: Llvm,
  slice: Slice & { sysroot: string },
  { nm, strip }: Binutils,
): SliceToolchain | Refusal {
  const folders = msvcFolders(slice.sysroot, slice);
  if ('cause' in folders) return folders;
  const tool = (program: string | undefined, ...args: string[]): Tool | undefined =>
    program === undefined ? undefined : { script: 'msvc', command: [program, ...args] };
  const headers = (flag: string): string[] => folders.headers.flatMap((folder) => [flag, folder]);
  // As a variable, since the folders must reach the linker through the compiler too.
  const env = { LIB: folders.libraries.join(';') };
  const quiet = '-Wno-unused-command-line-argument';
  const compiler: Compiler = {
    script: 'msvc',
    versionQuery: { flag: '--version', banner: 'CL.EXE COMPATIBILITY MODE' },
    command: [llvm.clang, '--driver-mode=cl', `--target=${slice.triple}`, '-fuse-ld=lld', quiet, ...headers('-imsvc')],
    env,
  };
  return {
    ...slice,
    tools: {
      cc: compiler,
      'c++': compiler,
      ar: { script: 'msvc', command: [llvm.ar], versionQuery: { flag: '/?', banner: llvm.version } },
      ld: { script: 'msvc', command: [llvm.linker], env },
      // llvm-rc does not learn the SDK's folders from the compiler.
      rc: tool(llvm.companion('llvm-rc'), ...headers('/I')),
      mt: tool(llvm.companion('llvm-mt')),
      nm,
      strip,
    },
  };
}
