import { posix } from 'node:path';
import picomatch from 'picomatch';
import { multiarchOf } from '../../formats/elf/cpu.js';
import { unlessAbsent } from '../../support/errors.js';
import { namesIn } from '../../support/files/if-readable.js';
import { readFileSync } from '../../support/files/read.js';
import type { Candidate } from '../graph.js';
import { insideSysroot } from '../sysroot.js';
import type { ElfImage, ElfSystem } from './image.js';

/** The folders that a system's loader searches when no file names one. They are the target's own paths. */
export function systemFolders(system: ElfSystem, root: ElfImage, sysroot: string): Candidate[] {
  const ruled = (rule: string, folders: readonly string[]): Candidate[] => folders.map((path) => ({ path, rule }));
  if (system === 'musl') {
    const name = /ld-musl-([^.]+)/.exec(root.elf.interpreter ?? '')?.[1] ?? root.arch;
    const file = `/etc/ld-musl-${name}.path`;
    const listed = linesOf(sysroot, file).flatMap((line) => line.split(':'));
    return listed.length > 0 ? ruled(file, listed) : ruled('default folder', ['/lib', '/usr/local/lib', '/usr/lib']);
  }
  if (system === 'freebsd') {
    const packages = matching(sysroot, '/usr/local/libdata/ldconfig/*').flatMap((file) => linesOf(sysroot, file));
    return [
      ...ruled('default folder', ['/lib', '/usr/lib', '/usr/lib/compat', '/usr/local/lib']),
      ...ruled('ldconfig', packages),
    ];
  }
  const defaults = libFolderNames(root).flatMap((lib) => [`/${lib}`, `/usr/${lib}`]);
  const configured = new Set(configuredFolders(sysroot, '/etc/ld.so.conf', new Set()));
  return [
    ...ruled('ld.so.conf', [...configured]),
    ...ruled(
      'default folder',
      defaults.filter((folder) => !configured.has(folder)),
    ),
  ];
}

/**
 * The folders that a search path of `image` may mean. Relative entries mean the current folder, which no bundle can
 * rely on, so they give nothing.
 */
export function expandPath(path: string, image: ElfImage, origin: string, sysroot?: string): string[] {
  if (!/^(\/|\$\{?ORIGIN)/.test(path)) return [];
  // A cross linker may have written the path with the sysroot in it already.
  const prefix = sysroot !== undefined && path.startsWith('/') && !path.startsWith(`${sysroot}/`) ? sysroot : '';
  const libs = /\$\{?LIB\b/.test(path) ? libFolderNames(image) : [''];
  return libs.map((LIB) => prefix + substitute(path, { ORIGIN: origin, PLATFORM: image.arch, LIB }));
}

/** `$LIB` and `$PLATFORM` differ from one machine to the next, so in a bundle on its own they lead nowhere. */
export function expandPortably(path: string, origin: string): string[] {
  const varies = /\$(\{(LIB|PLATFORM)\}|(LIB|PLATFORM)\b)/.test(path);
  return /^(\/|\$\{?ORIGIN)/.test(path) && !varies ? [substitute(path, { ORIGIN: origin })] : [];
}

function substitute(path: string, values: Record<string, string>): string {
  return path.replace(/\$(?:\{([A-Z]+)\}|([A-Z]+)\b)/g, (token, braced, bare) => values[braced ?? bare] ?? token);
}

/** What `$LIB` may stand for. It is fixed when glibc is built, and differs between distributions. */
function libFolderNames({ arch, elf }: ElfImage): string[] {
  const multiarch = multiarchOf(arch);
  return [...(multiarch === undefined ? [] : [`lib/${multiarch}`]), elf.wide ? 'lib64' : 'lib32', 'lib'];
}

function configuredFolders(sysroot: string, file: string, seen: Set<string>): string[] {
  if (seen.has(file)) return [];
  seen.add(file);
  return linesOf(sysroot, file).flatMap((line) => {
    const patterns = /^include\s+(.*)/.exec(line)?.[1]?.split(/\s+/);
    // An old form puts the kind of library after an equals sign.
    if (!patterns) return line.startsWith('/') ? line.replace(/=.*/, '') : [];
    const files = patterns.flatMap((pattern) => matching(sysroot, posix.resolve(posix.dirname(file), pattern)));
    return files.flatMap((included) => configuredFolders(sysroot, included, seen));
  });
}

function matching(sysroot: string, pattern: string): string[] {
  const folder = posix.dirname(pattern);
  const matches = picomatch(posix.basename(pattern) || '*');
  return namesIn(insideSysroot(sysroot, folder))
    .filter((name) => matches(name))
    .map((name) => posix.join(folder, name));
}

function linesOf(sysroot: string, file: string): string[] {
  const text = unlessAbsent(() => readFileSync(insideSysroot(sysroot, file), 'utf8')) ?? '';
  return text
    .split(/[\r\n]+/)
    .map((line) => line.replace(/#.*/, '').trim())
    .filter((line) => line !== '');
}
