import { readFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import type { Installer } from '../../package/installed.js';
import { UsageError, XbinError } from '../../support/errors.js';
import { sameContent } from '../../support/files.js';
import { pushAll } from '../../support/lists.js';
import { readTree } from '../../support/tree.js';
import { joinOptions } from '../options.js';
import { type Installed, placeStage } from '../staging/bundles.js';
import { unoptimisedWarning } from '../staging/optimisation.js';
import type { MadeBundle } from './bundle.js';

/** Lays the folders that `makeBundle` made over one prefix. */
export async function installBundles(destination: string, folders: readonly string[]): Promise<Required<Installed>> {
  if (destination === '') throw new UsageError('PREFIX is empty. Give the folder to install to.');
  refuseConflicts(folders);
  const result: Required<Installed> = { files: [], warnings: [], summaries: [], sources: [] };
  for (const folder of folders) {
    const bundle = readBundle(folder);
    const { files, warnings } = await placeStage(folder, resolve(destination), [bundle], dirname(folder), [folder]);
    pushAll(result.files, files);
    result.warnings.push(...warnings);
    result.summaries.unshift(...(bundle.added ?? []).map((line) => `${basename(bundle.path)}: ${line}`));
    if (bundle.summary) result.summaries.push(`${join(resolve(destination), bundle.path)}: ${bundle.summary}`);
  }
  return result;
}

export function makeInstaller(folders: readonly string[], warn: (message: string) => void): Installer {
  return async (prefix) => {
    await installBundles(prefix, folders);
    const slow = new Set(folders.flatMap((folder) => readBundle(folder).unoptimised ?? []));
    if (slow.size > 0) warn(unoptimisedWarning(`no -O for ${[...slow].join(', ')}`, 'put -O2 in CFLAGS and CXXFLAGS'));
    return { prefix, options: joinOptions(folders.map((folder) => readBundle(folder).options)) };
  };
}

function readBundle(folder: string): MadeBundle {
  return JSON.parse(readFileSync(`${folder}.json`, 'utf8'));
}

function refuseConflicts(folders: readonly string[]): void {
  const seen = new Map<string, { folder: string; source: string }>();
  for (const folder of folders) {
    for (const [path, entry] of readTree(folder)) {
      if (entry.type !== 'file') continue;
      const other = seen.get(path) ?? { folder, source: entry.source };
      seen.set(path, other);
      if (other.folder === folder || sameContent(other.source, entry.source)) continue;
      throw new XbinError(
        `${path}: the bundles of ${basename(other.folder)} and ${basename(folder)} have different files here, and ` +
          'nothing was installed. Give both the same libraries and FIXUP_FLAGS, or each its own APP.',
      );
    }
  }
}
