import { basename } from 'node:path';
import type { MachOFile } from '../formats/macho/model.js';
import { readMachO } from '../formats/macho/read.js';
import { readTree, relativizeLinks, type Tree } from '../support/tree.js';
import { BUILD_RECORD } from './build-record.js';

/** One install tree that goes into a merge. */
export interface InputTree {
  root: string;
  tree: Tree;
  binaries: Map<string, MachOFile>;
  /** What it was built for. Empty if nothing tells. */
  archs: string[];
}

export function machOFilesIn(tree: Tree): Map<string, MachOFile> {
  const files = new Map<string, MachOFile>();
  for (const [path, entry] of tree) {
    const file = entry.type === 'file' ? readMachO(entry.source) : undefined;
    if (file) files.set(path, file);
  }
  return files;
}

export function readInputTree(root: string, arch: string | undefined): InputTree {
  const tree = readTree(root, (path) => path !== BUILD_RECORD);
  relativizeLinks(root, tree);
  const binaries = machOFilesIn(tree);
  return { root, tree, binaries, archs: arch === undefined ? builtFor(root, binaries) : [arch] };
}

/** The architectures that the most binaries have: a universal library from a vendor does not make a tree universal. */
function builtFor(root: string, binaries: Map<string, MachOFile>): string[] {
  const counts = new Map<string, number>();
  for (const { slices } of binaries.values())
    for (const { arch } of slices) counts.set(arch, (counts.get(arch) ?? 0) + 1);
  const most = Math.max(...counts.values());
  const archs = [...counts].filter(([, amount]) => amount === most).map(([arch]) => arch);
  const named = /(?:^|[^a-z0-9])(arm64e?|x86_64h?|armv7[sk]?|i386)(?:$|[^a-z0-9])/.exec(basename(root))?.[1];
  return named !== undefined && (archs.length === 0 || archs.includes(named)) ? [named] : archs;
}
