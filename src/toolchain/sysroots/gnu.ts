import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { readElf } from '../../formats/elf/read.js';
import { MACHINES } from '../../formats/pe/read.js';
import { namesIn } from '../../support/files/if-readable.js';
import { compareVersions, isOlder } from '../../support/versions.js';
import type { Refusal } from '../model.js';
import { systemName } from '../targets/known-slices.js';
import { readTriple, type Slice } from '../targets/target.js';

const within = (root: string, paths: readonly string[]): string[] =>
  paths.map((path) => join(root, path)).filter(existsSync);

/** Debian's name for the folders of one architecture. */
export function multiarch({ triple }: Slice): string {
  return triple.replace(/^i686/, 'i386');
}

export function libraryFolders(sysroot: string, slice: Slice): string[] {
  const own = multiarch(slice);
  return within(sysroot, [`usr/lib/${own}`, `lib/${own}`, 'usr/lib64', 'lib64', 'usr/lib', 'lib']);
}

export function headerFolders(sysroot: string, slice: Slice): string[] {
  return within(sysroot, [`usr/include/${multiarch(slice)}`, 'usr/include', 'include']);
}

function header(sysroot: string, slice: Slice, name: string): string | undefined {
  const path = headerFolders(sysroot, slice).flatMap((folder) => within(folder, [name]))[0];
  return path && readFileSync(path, 'latin1');
}

/** The release of glibc or of FreeBSD that a sysroot holds. */
export function systemVersion(sysroot: string, slice: Slice): string | undefined {
  if (slice.os === 'freebsd') {
    const date = /define\s+__FreeBSD_version\s+(\d+)(\d\d)\d{3}/.exec(header(sysroot, slice, 'osreldate.h') ?? '');
    return date ? `${date[1]}.${Number(date[2])}` : undefined;
  }
  const minor = /define\s+__GLIBC_MINOR__\s+(\d+)/.exec(header(sysroot, slice, 'features.h') ?? '')?.[1];
  return minor && `2.${minor}`;
}

/** Programs take on the symbol versions of the C library that they are linked with. */
export function tooNewFault(sysroot: string, slice: Slice): Refusal | undefined {
  const version = systemVersion(sysroot, slice);
  if (!version || !slice.minOs || !isOlder(slice.minOs, version)) return undefined;
  return {
    cause: `it would link against ${systemName(slice)} ${version}, which is newer than --min-os ${slice.minOs}`,
    remedy: 'Give --sysroot a system that old, or use --compiler zig, which has every version.',
  };
}

/** For the sysroots of Linux, FreeBSD and MinGW. */
export function sysrootFault(sysroot: string, slice: Slice): Refusal | undefined {
  const remedy = `Give --sysroot the root folder of a ${slice.name} system that has its C library's development files.`;
  if (header(sysroot, slice, 'stdio.h') === undefined) {
    return { cause: 'not a sysroot, as it has no usr/include/stdio.h or include/stdio.h', remedy };
  }
  const marks = { MinGW: '_mingw.h', FreeBSD: 'osreldate.h', glibc: 'gnu-versions.h', musl: 'bits/alltypes.h' };
  const systems = Object.entries(marks).flatMap(([name, mark]) =>
    header(sysroot, slice, mark) === undefined ? [] : name,
  );
  if (systems.length > 0 && !systems.includes(systemName(slice))) {
    return { cause: `a sysroot of ${systems[0]}, and ${slice.name} needs one of ${systemName(slice)}`, remedy };
  }
  const start = slice.os === 'windows' ? 'crt2.o' : 'crt1.o';
  const others = namesIn(join(sysroot, 'usr/lib')).filter((name) => name.includes('-linux-'));
  const folders = [...libraryFolders(sysroot, slice), ...others.map((name) => join(sysroot, 'usr/lib', name))];
  const archs = new Set(folders.flatMap((folder) => within(folder, [start])).map(archOf));
  if (archs.has(slice.arch)) return undefined;
  if (archs.size === 0) return { cause: `nothing can be linked with it, as it has no ${start}`, remedy };
  return { cause: `a sysroot for ${[...archs].join(' and ')}, not for ${slice.arch}`, remedy };
}

function archOf(object: string): string {
  const coffMachine = (): number => Buffer.concat([readFileSync(object)], 2).readUInt16LE();
  return readElf(object)?.arch ?? MACHINES[coffMachine()] ?? 'another processor';
}

/**
 * The newest GCC for the slice, which has the start files, libgcc and libstdc++ that clang uses too. It lies in the
 * sysroot, or beside one that came with a cross compiler.
 */
export function gccFolder(sysroot: string, slice: Slice): string | undefined {
  const real = realpathSync(sysroot);
  const roots = [join(sysroot, 'usr'), sysroot, ...(readTriple(basename(real)) ? [dirname(real)] : [])];
  const below = (folder: string): string[] => namesIn(folder).map((name) => join(folder, name));
  const version = (folder: string): string => /^[\d.]*/.exec(basename(folder))?.[0] ?? '';
  for (const root of roots) {
    const found = within(root, ['lib/gcc', 'lib64/gcc', 'lib/gcc-cross'])
      .flatMap(below)
      .filter((folder) => readTriple(basename(folder))?.slice.name === slice.name)
      .flatMap(below)
      .filter((folder) => existsSync(join(folder, 'crtbegin.o')))
      // Of MinGW's two thread models, `posix` sorts first, and only it has std::thread.
      .sort((left, right) => compareVersions(version(right), version(left)) || (left < right ? -1 : 1));
    if (found[0]) return found[0];
  }
  return undefined;
}

/** Debian's cross packages name the C library by its path on this machine, which --sysroot would prefix again. */
export function sysrootLinkFlags(sysroot: string): string[] {
  const [script] = within(sysroot, ['lib/libc.so']);
  const namesHost = script && readFileSync(script).includes(` ${realpathSync(sysroot)}/lib/`);
  return namesHost ? ['-Wl,--sysroot=/'] : [];
}
