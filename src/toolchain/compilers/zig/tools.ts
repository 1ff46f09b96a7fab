import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { findProgram, withVersions } from '../../../support/process/find.js';
import type { Compiler, Refusal, RequestedSlice, SliceToolchain, Tool, Tools } from '../../model.js';
import { absentAliases } from '../../sysroots/apple.js';
import { headerFolders, libraryFolders, systemVersion } from '../../sysroots/gnu.js';
import { isApple } from '../../targets/target.js';
import { appleBinutils, HEADER_PADDING, NO_TARGET_MACROS, targetFlags } from '../apple.js';
import { llvmReaders, mingwMachine } from '../llvm.js';
import { quietly } from '../quietly.js';
import { hasSystemCxx } from './cxx-library.js';
import { type ZigHeaders, zigHeaders } from './headers.js';
import { zigLinker } from './linker.js';
import type { Zig } from './locate.js';

/** The oldest glibc that distributions still support, and the oldest FreeBSD that zig has. */
const DEFAULT_GLIBC = '2.28';
const DEFAULT_FREEBSD = '14.0';

/**
 * `zig cc` has defaults of its own, and drops or rejects many flags. So the compiler is the plain clang inside zig,
 * with zig's headers, and only its linker knows of zig.
 */
export function zigSlice(zig: Zig, given: RequestedSlice, isStatic: boolean): SliceToolchain | Refusal {
  const slice = { ...given, minOs: given.minOs || defaultMinOs(given) };
  const headers = zigHeaders(zig, slice);
  if ('cause' in headers) return headers;
  const tool = (...args: string[]): Tool => ({ command: [zig.path, ...args], env: zig.env });
  const libraries = slice.sysroot && !isApple(slice) ? libraryFolders(slice.sysroot, slice) : [];
  const compiler = (...mode: string[]): Compiler => ({
    ...tool('clang', ...mode, '--no-default-config', ...compileFlags(slice, headers)),
    script: 'compiler',
    linkFlags: isApple(slice) ? [HEADER_PADDING] : libraries.map((folder) => `-L${folder}`),
    droppedFlags: isApple(slice) ? ['-static-libgcc', ...(slice.sysroot ? absentAliases(slice.sysroot) : [])] : [],
    zig: { library: headers.library },
  });
  const ld = zigLinker(zig, slice, headers);
  const tools: Tools = {
    cc: compiler(),
    'c++': compiler('--driver-mode=g++'),
    ar: tool('ar'),
    ranlib: tool('ranlib'),
    ld,
    ...llvmReaders((name) => findProgram(...withVersions(name))),
  };
  if (slice.os !== 'windows') {
    const apple = isApple(slice) && appleBinutils(tools);
    // A Mach-O binary names the library by its whole path.
    const runtimeFolders = ld.link?.cxxLibrary && !isStatic && !apple ? [ld.link.cxxLibrary.folder] : [];
    return { ...slice, runtimeFolders, tools: { ...tools, ...apple } };
  }
  const rc = tool('rc', '/:auto-includes', 'gnu', '/:target', slice.cpuFamily);
  return {
    ...slice,
    runtimeFolders: slice.sysroot ? [join(slice.sysroot, 'bin')].filter(existsSync) : [],
    tools: {
      ...tools,
      dlltool: tool('dlltool', ...mingwMachine(slice).dlltool),
      windres: { ...rc, script: 'zig/windres' },
    },
  };
}

function defaultMinOs(slice: RequestedSlice): string {
  if (slice.os === 'windows' || slice.abi === 'musl') return '';
  const own = slice.os === 'freebsd' ? DEFAULT_FREEBSD : DEFAULT_GLIBC;
  return (slice.sysroot && systemVersion(slice.sysroot, slice)) || own;
}

/** An Apple SDK replaces zig's C library. Any other sysroot adds libraries to it. */
function compileFlags(slice: RequestedSlice, headers: ZigHeaders): string[] {
  const { sysroot } = slice;
  const cxx = hasSystemCxx(slice)
    ? []
    : [...headers.cxxFolders.flatMap((folder) => ['-stdlib++-isystem', folder]), ...headers.cxxDefines];
  const resources = ['-resource-dir', headers.library];
  if (isApple(slice))
    return [
      ...targetFlags(slice),
      ...(sysroot ? ['-isysroot', sysroot] : []),
      ...quietly([...resources, ...cxx, NO_TARGET_MACROS]),
    ];
  const folders = [...headers.cFolders, ...(sysroot ? headerFolders(sysroot, slice) : [])];
  return [
    `--target=${slice.triple}${slice.os === 'freebsd' ? slice.minOs : ''}`,
    // Or each object would ask the linker for clang's runtime libraries by name.
    ...(slice.os === 'windows' ? quietly(['-fno-rtlib-defaultlib']) : []),
    ...(slice.arch === 'armv7' ? ['-march=armv7-a'] : []),
    ...quietly([...resources, ...cxx, ...folders.flatMap((folder) => ['-idirafter', folder]), ...headers.cDefines]),
  ];
}
