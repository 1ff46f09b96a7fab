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
  const tool = (name: string, ...args: string[]): Tool | undefined => {
    const program = llvm.companion(`llvm-${name}`);
    return program
      ? { script: 'msvc', adapter: `shell/windows/${name}.sh.hbs`, command: [program, ...args] }
      : undefined;
  };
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
      ld: { script: 'msvc', adapter: 'shell/windows/ld.sh.hbs', command: [llvm.linker], env },
      // llvm-rc does not learn the SDK's folders from the compiler.
      rc: tool('rc', ...headers('/I')),
      mt: tool('mt'),
      nm,
      strip,
    },
  };
}
