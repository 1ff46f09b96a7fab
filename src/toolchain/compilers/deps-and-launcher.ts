import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { UsageError, XbinError } from '../../support/errors.js';
import { isFolder } from '../../support/files/paths.js';
import { findProgram } from '../../support/process/find.js';
import type { Compiler, SliceToolchain, Tool } from '../model.js';
import { isApple, type Slice } from '../targets/target.js';

/** What `--deps`, `--static` and `--launcher` ask for, whichever the compiler. */
export interface Additions {
  deps: string[];
  static: boolean;
  launcher?: string[];
}

export function checkedDeps(given: readonly string[]): string[] {
  const deps = [...new Set(given.map((path) => resolve(path)))];
  for (const prefix of deps) {
    const remedy = 'Give --deps an install prefix, such as the --out of an earlier `xbin build`.';
    if (!isFolder(prefix)) throw new XbinError(`${prefix}: no such folder. ${remedy}`);
    const parts = ['include', 'lib', 'lib64', 'share', 'bin', ...FRAMEWORK_FOLDERS];
    if (inside([prefix], parts).length === 0) throw new XbinError(`${prefix}: it has no include or lib. ${remedy}`);
  }
  return deps;
}

/** A program, then any arguments. The program's path may have spaces: it is the longest start that names one. */
export function findLauncher(given: string): string[] {
  const text = given.trimStart();
  const words = [...text.matchAll(/\S+/g)];
  if (!words[0]) throw new UsageError('--launcher is empty. Name a program, such as ccache.');
  for (const [position, { index, 0: word }] of [...words.entries()].reverse()) {
    const program = findProgram(text.slice(0, index + word.length));
    if (program) return [program, ...words.slice(position + 1).map(([argument]) => argument)];
  }
  throw new XbinError(`--launcher: ${words[0][0]} is not a program on PATH. Install it, or give its path.`);
}

const FRAMEWORK_FOLDERS = ['Frameworks', 'Library/Frameworks'];

function inside(prefixes: readonly string[], parts: readonly string[]): string[] {
  return prefixes.flatMap((prefix) => parts.map((part) => join(prefix, part))).filter(existsSync);
}

function linkFolders(deps: readonly string[], { triple }: Slice): string[] {
  return inside(deps, ['lib', 'lib64', `lib/${triple}`]);
}

/** Where the shared libraries of the deps and of the compiler are, for the runner and for the fixup. */
export function sharedLibraryFolders(
  slice: Slice & Pick<SliceToolchain, 'runtimeFolders'>,
  deps: readonly string[],
): string[] {
  const more = slice.os === 'windows' ? ['bin'] : isApple(slice) ? FRAMEWORK_FOLDERS : [];
  return [
    ...deps.flatMap((it) => [...inside([it], more), ...linkFolders([it], slice)]),
    ...(slice.runtimeFolders ?? []),
  ];
}

export function withAdditions(slice: SliceToolchain, additions: Additions): SliceToolchain {
  const { cc, ld } = slice.tools;
  if (slice.abi === 'msvc') {
    const compiler = forMsvc(withLibraries(cc, slice, additions), additions);
    const linker = ld && withLibraries(ld, slice, additions);
    return { ...slice, tools: { ...slice.tools, cc: compiler, 'c++': compiler, ld: linker } };
  }
  const extend = (compiler: Compiler): Compiler => forGnu(compiler, slice, additions);
  return { ...slice, tools: { ...slice.tools, cc: extend(cc), 'c++': extend(slice.tools['c++']) } };
}

function forGnu(compiler: Compiler, slice: Slice, { deps, launcher, static: isStatic }: Additions): Compiler {
  const libraries = linkFolders(deps, slice);
  const frameworks = isApple(slice) ? inside(deps, [...FRAMEWORK_FOLDERS, 'lib']) : [];
  const isElf = !isApple(slice) && slice.os !== 'windows';
  // GNU ld wants to see the libraries that a library needs, and does not look for those in -L.
  const indirect = isElf && !compiler.zig ? libraries.flatMap((it) => ['-Xlinker', `-rpath-link=${it}`]) : [];
  return {
    ...compiler,
    launcher,
    lateFlags: [
      ...(compiler.lateFlags ?? []),
      ...inside(deps, ['include']).flatMap((it) => ['-isystem', it]),
      ...frameworks.map((it) => `-F${it}`),
    ],
    linkFlags: [
      ...libraries.map((folder) => `-L${folder}`),
      ...indirect,
      ...(compiler.linkFlags ?? []),
      // A DLL can hold the compiler's runtime too.
      ...(isStatic && !isElf && !compiler.zig ? ['-static'] : []),
    ],
    programFlags: isStatic && isElf ? ['-static'] : [],
    // Build systems add these by habit, and each would undo -static.
    droppedFlags: isStatic && isElf ? ['-Wl,-Bdynamic', '-rdynamic', '-pie'] : compiler.droppedFlags,
  };
}

function withLibraries(tool: Tool, slice: Slice, { deps }: Additions): Tool {
  return { ...tool, env: { LIB: [...linkFolders(deps, slice), tool.env?.LIB].join(';') } };
}

function forMsvc(compiler: Compiler, { deps, launcher, static: isStatic }: Additions): Compiler {
  const headers = inside(deps, ['include']).flatMap((folder) => ['-imsvc', folder]);
  return {
    ...compiler,
    launcher,
    command: [...compiler.command, ...headers, ...(isStatic ? ['/MT'] : [])],
    droppedFlags: isStatic ? ['/MD', '-MD', '/MDd', '-MDd'] : [],
  };
}
