import { join } from 'node:path';
import type { Slice } from '../targets/target.js';

export function wrapperPath(folder: string, slice: Slice, tool: string): string {
  return join(folder, 'bin', `${slice.triple}-${tool}`);
}

/** An xbin that knows the toolchain's sysroot, search folders and strip tool. */
export function xbinPath(folder: string): string {
  return join(folder, 'bin', 'xbin');
}

/** Holds the tools that build files call by their plain names. */
export function shimFolder(folder: string, slice: Slice): string {
  return join(folder, 'shims', slice.arch);
}

/** Stands in where there is no sysroot: with no root at all, CMake and the fixup would search the host. */
export function emptyRoot(folder: string): string {
  return join(folder, 'empty-root');
}

/** The sysroot that xbin makes of zig's files. */
export function zigRoot(folder: string): string {
  return join(folder, 'sysroot');
}

/** Where a build system may look for the target's headers and libraries. */
export function findRoot(folder: string, slice: Slice & { sysroot?: string }): string {
  return slice.sysroot ?? (slice.os === 'macos' ? zigRoot(folder) : emptyRoot(folder));
}

/** A file that only the wrappers and `env.sh` use. */
export function supportPath(folder: string, slice: Slice, name: string): string {
  return join(folder, 'support', slice.arch, name);
}
