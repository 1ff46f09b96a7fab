import { basename, join } from 'node:path';
import { ARCHITECTURES } from '../formats/macho/cpu.js';
import type { MachOFile } from '../formats/macho/model.js';
import { readMachO } from '../formats/macho/read.js';
import { canonicalArch } from '../support/architectures/canonical.js';
import { XbinError } from '../support/errors.js';
import { BUILD_RECORD } from '../support/files/markers.js';
import { readTree, relativizeLinks, type Tree } from '../support/files/tree.js';

const ARCH_WORD = /(?<![a-z0-9])(arm64(_32|e)?|aarch64|x86_64h?|amd64|x64|armv7[sk]?|i386)(?![a-z0-9])/i;

/** One install tree that goes into a merge. */
export interface InputTree {
  root: string;
  tree: Tree;
  binaries: Map<string, MachOFile>;
  /** What it was built for. Empty if nothing tells. */
  archs: string[];
  /** What the user knows a path of the tree as. */
  nameOf(path: string): string;
}

/** Apple's name for an architecture that a user calls `word`, if it is one. */
export function appleArch(word: string): string | undefined {
  return ARCH_WORD.exec(word)?.[0] === word ? canonicalArch(word, ARCHITECTURES) : undefined;
}

/** The architectures that a path has in its names, as Apple calls them. */
export function archsNamedIn(path: string): string[] {
  return (path.match(new RegExp(ARCH_WORD, 'gi')) ?? []).flatMap((word) => appleArch(word) ?? []);
}

export function requireMachO(path: string): MachOFile {
  const file = readMachO(path);
  if (file) return file;
  throw new XbinError(`${path}: this is no Mach-O binary, object or static library. Only those can be universal.`);
}

export function machOFilesIn(tree: Tree): Map<string, MachOFile> {
  const files = new Map<string, MachOFile>();
  for (const [path, entry] of tree) {
    const file = entry.type === 'file' ? readMachO(entry.source) : undefined;
    if (file) files.set(path, file);
  }
  return files;
}

/** A folder as it goes to another place. `omitted` is a path to leave out. */
export function readMovableTree(root: string, omitted?: string): Tree {
  const tree = readTree(root, (path) => path !== BUILD_RECORD && path !== omitted);
  relativizeLinks(root, tree);
  return tree;
}

export function readInputTree(root: string, archs?: string[], omitted?: string): InputTree {
  const tree = readMovableTree(root, omitted);
  const binaries = machOFilesIn(tree);
  return { root, tree, binaries, archs: archs ?? builtFor(root, binaries), nameOf: (path) => join(root, path) };
}

/** The architectures that the most binaries have: a universal library from a vendor does not make a tree universal. */
function builtFor(root: string, binaries: Map<string, MachOFile>): string[] {
  const counts = new Map<string, number>();
  for (const { slices } of binaries.values())
    for (const { arch } of slices) counts.set(arch, (counts.get(arch) ?? 0) + 1);
  const most = Math.max(...counts.values());
  const archs = [...counts].filter(([, amount]) => amount === most).map(([arch]) => arch);
  const named = appleArch(ARCH_WORD.exec(basename(root))?.[0] ?? '');
  return named !== undefined && (archs.length === 0 || archs.includes(named)) ? [named] : archs;
}
