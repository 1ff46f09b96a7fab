import { basename, dirname } from 'node:path';
import type { MachOSlice } from '../formats/macho/model.js';
import { copiedSlice, writeMachO } from '../formats/macho/write.js';
import { findCodeBundles } from '../signing/code-bundle.js';
import { signStagedTree } from '../signing/sign.js';
import { type Transaction, withTransaction } from '../support/changes/transaction.js';
import { UsageError } from '../support/errors.js';
import { futureRealPath, isFolder } from '../support/files/paths.js';
import { existsSync } from '../support/files/read.js';
import { readTree, type Tree, treePath } from '../support/files/tree.js';

/** Writes the slices unchanged, to the path that it is then given. A single one gets no fat header. */
export function sliceWriter(slices: readonly MachOSlice[]): (staged: string) => void {
  const copies = slices.map((slice) => copiedSlice(slice));
  return (staged) => writeMachO(staged, copies, 'thin');
}

/** Writes one file, whole or not at all. */
export async function writeWholeFile(path: string, mode: number, write: (staged: string) => void): Promise<void> {
  if (isFolder(path)) throw new UsageError(`${path} is a folder. Give the path of the file to write.`);
  const real = futureRealPath(path);
  await withTransaction(dirname(real), (transaction) => {
    const before: Tree = existsSync(real) ? readTree(dirname(real), (name) => name === basename(real)) : new Map();
    const tree = new Map(before);
    transaction.stage(tree, basename(real), mode, write);
    transaction.commit(before, tree);
  });
}

/** Changes the folder at `path`, which may be new or one of `inputs`, whole or not at all. */
export function changeFolder<T>(
  path: string,
  inputs: readonly string[],
  change: (tree: Tree, transaction: Transaction) => T,
): Promise<T> {
  if (existsSync(path) && !isFolder(path))
    throw new UsageError(`${path} is a file. Give a folder, which need not exist yet.`);
  const root = futureRealPath(path);
  const container = inputs.find(
    (input) => input !== root && (treePath(input, root) ?? treePath(root, input)) !== undefined,
  );
  if (container !== undefined)
    throw new UsageError(`${path} and ${container} lie one inside the other. Choose a folder beside it.`);
  return withTransaction(root, (transaction) => {
    const before: Tree = existsSync(root) ? readTree(root) : new Map();
    const tree = new Map(before);
    const result = change(tree, transaction);
    transaction.commit(before, tree);
    return result;
  });
}

/** Apps and frameworks are sealed again where their content has changed. Returns warnings. */
export function reseal(tree: Tree, transaction: Transaction): string[] {
  const name = basename(transaction.root);
  // A bundle that cannot be sealed, as when its Info.plist is unreadable, gets a warning there.
  const { bundles, warnings } = findCodeBundles(tree, name);
  return bundles.length + warnings.length > 0 ? signStagedTree(transaction, tree, name, {}) : [];
}
