import { resolve } from 'node:path';
import { ARCHITECTURES } from '../formats/macho/cpu.js';
import type { MachOFile, MachOSlice } from '../formats/macho/model.js';
import { canonicalArch } from '../support/architectures/canonical.js';
import { UsageError, XbinError } from '../support/errors.js';
import { isFolder } from '../support/files/paths.js';
import { realpathSync, statSync } from '../support/files/read.js';
import { addEntry, readTree } from '../support/files/tree.js';
import { machOFilesIn, readMovableTree, requireMachO } from './inputs.js';
import { changeFolder, reseal, sliceWriter, writeWholeFile } from './output.js';
import { listOnly } from './xcframework/thinned.js';

export interface ThinOptions {
  /** The architectures to keep. */
  arch: string[];
  /** Write the result here and leave the input as it is. */
  out?: string;
}

export interface ThinResult {
  path: string;
  thinned: string[];
  warnings: string[];
}

/** Keeps only some architectures of a file, an app or a whole tree. */
export async function thin(path: string, options: ThinOptions): Promise<ThinResult> {
  if (options.arch.length === 0) throw new UsageError('--arch is empty. Name the architectures to keep.');
  const archs = options.arch.map((name) => canonicalArch(name, ARCHITECTURES));
  const source = realpathSync(path);
  const out = options.out ?? source;
  const kept = ({ slices }: MachOFile): MachOSlice[] => slices.filter(({ arch }) => archs.includes(arch));
  const requireArchs = (files: readonly MachOFile[]): void => {
    const present = [...new Set(files.flatMap(({ slices }) => slices.map(({ arch }) => arch)))];
    const absent = archs.filter((arch) => !present.includes(arch));
    if (absent.length === 0) return;
    const has = present.length === 0 ? 'It holds no Mach-O file' : `Choose among ${present.join(', ')}`;
    throw new XbinError(`${path}: it has no ${absent.join(' or ')} code; nothing was changed. ${has}.`);
  };

  if (!isFolder(source)) {
    const file = requireMachO(source);
    requireArchs([file]);
    await writeWholeFile(out, statSync(source).mode & 0o777, sliceWriter(kept(file)));
    return { path: resolve(out), thinned: [resolve(out)], warnings: [] };
  }
  return changeFolder(out, [source], (tree, transaction) => {
    const input = transaction.root === source ? readTree(source) : readMovableTree(source);
    const files = machOFilesIn(input);
    requireArchs([...files.values()]);
    const result: ThinResult = { path: transaction.root, thinned: [], warnings: [] };
    for (const [name, entry] of input) {
      const file = files.get(name);
      const remaining = file ? kept(file).length : 0;
      if (file && remaining === 0)
        result.warnings.push(`${name} has no ${archs.join(' or ')} code, and was kept as it is.`);
      const isThinAlready = file?.container === 'thin' || (remaining > 1 && remaining === file?.slices.length);
      if (entry.type !== 'file' || !file || remaining === 0 || isThinAlready) addEntry(tree, name, entry);
      else {
        transaction.stage(tree, name, entry.mode, sliceWriter(kept(file)));
        result.thinned.push(name);
      }
    }
    listOnly(archs, input, tree, transaction);
    result.warnings.push(...reseal(tree, transaction));
    return result;
  });
}
