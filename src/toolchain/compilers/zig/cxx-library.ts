import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { namesIn } from '../../../support/files/if-readable.js';
import { isOlder } from '../../../support/versions.js';
import type { RequestedSlice } from '../../model.js';
import { isApple } from '../../targets/target.js';
import type { ZigHeaders } from './headers.js';
import type { CxxLibrary } from './link-settings.js';

/** Defined twice, or for builds without exceptions. */
const LEFT_OUT = ['int128_builtins.cpp', 'stdlib_new_delete.cpp', 'cxa_noexception.cpp'];

/** Apple's SDKs have the C++ library that is on every Mac. */
export function hasSystemCxx({ sysroot, ...slice }: RequestedSlice): boolean {
  const parts = ['usr/lib/libc++.tbd', 'usr/include/c++/v1'];
  return isApple(slice) && sysroot !== undefined && parts.every((part) => existsSync(join(sysroot, part)));
}

export function cxxLibrary(slice: RequestedSlice, headers: ZigHeaders, cache: string): CxxLibrary {
  const folder = join(cache, 'c++');
  // No loader may take it for the system's own libc++.
  const name = isApple(slice) ? 'libzig-c++.1.dylib' : 'libzig-c++.so.1';
  const shared = join(folder, name);
  return {
    folder,
    archive: join(folder, 'libzig-c++.a'),
    shared,
    sources: sources(slice, headers),
    linkFlags: isApple(slice)
      ? ['-dynamiclib', '-install_name', shared, '-Wl,-force_load,library.a']
      : ['-shared', `-Wl,-soname,${name}`, '-Wl,--whole-archive', 'library.a', '-Wl,--no-whole-archive'],
    sharedFlags: isApple(slice) ? [shared] : ['-Bdynamic', shared, '-rpath', folder],
  };
}

function sources(slice: RequestedSlice, { library, cxxDefines }: ZigHeaders): string[] {
  const includes = ['libcxx/include', 'libcxxabi/include', 'libcxx/src', 'libcxx/libc', 'libunwind/include'];
  const common = [
    ...['-std=c++23', '-w', '-nostdinc++', '-faligned-allocation', '-funwind-tables', '-ffunction-sections'],
    ...['-fvisibility=hidden', '-fvisibility-inlines-hidden', '-D_LIBCPP_BUILDING_LIBRARY', ...cxxDefines],
    ...includes.map((folder) => `-I${join(library, folder)}`),
    ...(slice.os === 'ios' ? ['-idirafter', join(slice.sysroot ?? '', 'usr/include')] : []),
  ];
  const leftOut = [...LEFT_OUT, ...(isApple(slice) ? ['cxa_thread_atexit.cpp'] : [])];
  const group = (flags: string[], ...folders: string[]): string[] => [
    ...['-cflags', ...common, ...flags, '--'],
    ...folders.flatMap((folder) =>
      namesIn(join(library, folder))
        .filter((name) => name.endsWith('.cpp') && !leftOut.includes(name))
        .map((name) => join(library, folder, name)),
    ),
  ];
  const hasThreadExit = slice.abi === 'gnu' && !isOlder(slice.minOs, '2.18');
  return [
    ...group(
      ['-DLIBCXX_BUILDING_LIBCXXABI', '-DLIBC_NAMESPACE=__llvm_libc_common_utils'],
      ...['libcxx/src', 'libcxx/src/filesystem', 'libcxx/src/ryu'],
    ),
    ...group(
      ['-D_LIBCXXABI_BUILDING_LIBRARY', ...(hasThreadExit ? ['-DHAVE___CXA_THREAD_ATEXIT_IMPL'] : [])],
      'libcxxabi/src',
    ),
  ];
}
