import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { isXbinError, UsageError, XbinError } from '../../support/errors.js';
import { BUILD_RECORD } from '../../support/files/markers.js';
import { isFolder } from '../../support/files/paths.js';
import { addEntry, folderOf, readTree, STAGING_FOLDER, type Tree } from '../../support/files/tree.js';
import { FORMAT_VERSION, refuseNewerFormat } from '../../support/records/versioned.js';
import { changeFolder } from '../../universal/output.js';

/** What the last build put into `out`. Throws if the folder is someone else's. */
export function recordedPaths(out: string): string[] {
  if (!existsSync(out)) return [];
  if (!isFolder(out)) throw new UsageError(`--out ${out} is a file. Give a folder, which need not exist yet.`);
  const names = readdirSync(out);
  if (names.includes(BUILD_RECORD)) return readPaths(join(out, BUILD_RECORD));
  if (names.every((name) => name === STAGING_FOLDER || name === '.DS_Store')) return [];
  throw new XbinError(`${out}: xbin build did not make this folder, so it is not replaced. Choose another --out.`);
}

function readPaths(path: string): string[] {
  try {
    const { version, paths } = JSON.parse(readFileSync(path, 'utf8'));
    refuseNewerFormat(path, version, 'choose another --out');
    if (Array.isArray(paths)) return paths;
  } catch (error) {
    // The rest is reported below.
    if (isXbinError(error)) throw error;
  }
  throw new XbinError(`${path}: this record of the last build is damaged. Delete its folder, or choose another --out.`);
}

/** Replaces what the last build put into `out` by the folder `result`. What the user has added stays. */
export function publish(result: string, out: string): Promise<void> {
  return changeFolder(out, [result], (tree, transaction) => {
    const built = readTree(result);
    removeAll(tree, new Set(recordedPaths(out)));
    for (const [path, entry] of built) {
      if (tree.has(path) && tree.get(path)?.type !== 'folder')
        throw new XbinError(
          `${join(out, path)}: xbin build did not make this file, and now has one for its place. Move it.`,
        );
      addEntry(tree, path, entry);
    }
    const record = JSON.stringify({ version: FORMAT_VERSION, paths: [...built.keys()] }, undefined, 1);
    transaction.stage(tree, BUILD_RECORD, 0o644, Buffer.from(`${record}\n`));
  });
}

function removeAll(tree: Tree, paths: ReadonlySet<string>): void {
  const occupied = new Set<string>();
  for (const path of [...tree.keys()].reverse()) {
    if (paths.has(path) && !occupied.has(path)) tree.delete(path);
    else occupied.add(folderOf(path));
  }
}
