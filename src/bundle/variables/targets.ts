import { writeFileSync } from 'node:fs';
import { multiarchOf } from '../../formats/elf/cpu.js';
import type { MachOImage } from '../../loader/apple/image.js';
import type { ElfImage } from '../../loader/elf/image.js';
import type { Image } from '../../loader/graph.js';
import { compareVersions } from '../../support/versions.js';
import type { Platform } from '../model/platform.js';

export const LIBRARY_NAMES = { ELF: 'libxbin-env.so', 'Mach-O': 'libxbin-env.dylib', PE: 'xbin-env.dll' };
/** A Windows program imports a library by one of its functions. */
export const WINDOWS_EXPORT = 'xbin_env';

/** How each kind of compiler builds the library for one program. */
export interface Target {
  /** The file in native/. */
  source: string;
  triple: string;
  zigTriple: string;
  /** The names under which a compiler for just this target may be on PATH. */
  compilers: string[];
  flags: string[];
  /** For the linkers of gcc and clang, and not zig's. */
  gnuFlags?: string[];
  /** For a compiler that brings the target's libraries. */
  ownFlags?: string[];
  /** For clang, which does not. `compile` runs it with these arguments, in `folder`. */
  clangFlags?(folder: string, compile: (args: string[]) => void): string[];
  /** What the library needs, added after the link so that none of it has to be at hand. */
  needs?: string[];
}

const C_LIBRARIES = { glibc: ['libdl.so.2', 'libc.so.6'], musl: [], freebsd: ['libc.so.7'] };
const APPLE_IMPORTS = '_NSGetEnviron dladdr realpath access open read write close _exit execve posix_spawn';
const WINDOWS_IMPORTS =
  'GetModuleFileNameW GetFullPathNameW GetFileAttributesW CreateFileW ReadFile CloseHandle MultiByteToWideChar GetEnvironmentVariableW SetEnvironmentVariableW';
const ARM_SOFT_FLOAT = 0x200;

export function targetOf({ name }: Pick<Platform<Image>, 'name'>, program: Image): Target {
  if (name === 'ELF') return elfTarget(program as ElfImage);
  return name === 'PE' ? windowsTarget(program) : appleTarget(program as MachOImage);
}

function elfTarget({ arch, elf, system = 'glibc' }: ElfImage): Target {
  const multiarch = (multiarchOf(arch) ?? `${arch}-linux-gnu`).replace('i386', 'i686');
  const gnu = arch === 'armv7' && elf.flags & ARM_SOFT_FLOAT ? 'arm-linux-gnueabi' : multiarch;
  const triple = { glibc: gnu, musl: gnu.replace('gnu', 'musl'), freebsd: gnu.replace(/-.*/, '-freebsd') }[system];
  return {
    source: 'env-posix.c',
    triple: triple.replace(/^arm-(?=.*hf$)/, 'armv7-'),
    zigTriple: triple.replace('i686', 'x86'),
    compilers: [`${triple}-gcc`, `${gnu}-gcc`, 'cc', 'gcc'],
    flags: ['-fPIC', '-nostdlib', '-s', `-Wl,-soname,${LIBRARY_NAMES.ELF}`],
    needs: C_LIBRARIES[system],
  };
}

function appleTarget({ arch, slice }: MachOImage): Target {
  const { platform = 'macos', minOs: declared = '11.0' } = slice.macho.builds[0] ?? {};
  // The bundle's other programs may run on an older system than this one.
  const oldest = platform === 'macos' ? (arch.startsWith('arm64') ? '11.0' : '10.9') : declared;
  const minOs = compareVersions(declared, oldest) < 0 ? declared : oldest;
  const [system, simulator = ''] = platform.split(/(?=-)/);
  const symbols = [...APPLE_IMPORTS.split(' ').map((name) => `_${name}`), 'dyld_stub_binder'];
  const stub = `--- !tapi-tbd\ntbd-version: 4\ntargets: [ ${arch}-${platform} ]\ninstall-name: /usr/lib/libSystem.B.dylib\nexports:\n  - targets: [ ${arch}-${platform} ]\n    symbols: [ ${symbols.join(', ')} ]\n...\n`;
  return {
    source: 'env-posix.c',
    triple: `${arch}-apple-${system}${minOs}${simulator}`,
    zigTriple: `${arch.replace('arm64', 'aarch64')}-${system}.${minOs}${simulator}`,
    compilers: [],
    flags: ['-fno-stack-check', `-Wl,-install_name,@rpath/${LIBRARY_NAMES['Mach-O']}`, '-Wl,-headerpad,0x100'],
    clangFlags(folder) {
      writeFileSync(`${folder}/libSystem.tbd`, stub);
      return ['-nostdlib', '-L.', '-lSystem'];
    },
  };
}

function windowsTarget({ arch }: Image): Target {
  const stub = WINDOWS_IMPORTS.split(' ').map((name) => `__declspec(dllexport) void ${name}(void) {}\n`);
  return {
    source: 'env-windows.c',
    triple: `${arch}-w64-mingw32`,
    zigTriple: `${arch.replace('i686', 'x86').replace('armv7', 'thumb')}-windows-gnu`,
    compilers: [`${arch}-w64-mingw32-gcc`, 'gcc'],
    flags: ['-nostdlib', '-s'],
    gnuFlags: ['-Wl,--no-insert-timestamp'],
    ownFlags: ['-lkernel32'],
    clangFlags(folder, compile) {
      writeFileSync(
        `${folder}/stub.c`,
        `${stub.join('')}int __stdcall DllMainCRTStartup(void *a, long b, void *c) { return 1; }\n`,
      );
      compile(['-shared', '-nostdlib', 'stub.c', '-o', 'kernel32.dll']);
      return ['kernel32.dll', '-Wl,--enable-stdcall-fixup'];
    },
  };
}
