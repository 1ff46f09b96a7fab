import { readFileSync, rmSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { unoptimisedWarning } from '../../install/build-folder/optimisation.js';
import { type PlacedFiles, placeStage } from '../../install/install.js';
import { joinOptions } from '../../install/options.js';
import type { Installer } from '../../package/installed.js';
import { UsageError } from '../../support/errors.js';
import { makeWorkFolder } from '../../support/files/work-folder.js';
import type { MadeBundle } from './bundle.js';
import { agreeingTrees } from './shared-prefix.js';

/** Lays the folders that `makeBundle` made over one prefix. */
export async function installBundles(
  destination: string,
  folders: readonly string[],
): Promise<PlacedFiles & { summaries: string[] }> {
  if (destination === '') throw new UsageError('PREFIX is empty. Give the folder to install to.');
  const root = resolve(destination);
  const work = makeWorkFolder('xbin-install');
  try {
    const placed: PlacedFiles[] = [];
    for (const [index, tree] of agreeingTrees(folders, work).entries()) {
      const folder = folders[index] ?? '';
      placed.push(await placeStage(folder, root, [readBundle(folder)], dirname(folder), [folder], tree));
    }
    const bundles = folders.map(readBundle);
    return {
      files: placed.flatMap(({ files }) => files),
      warnings: [...new Set(placed.flatMap(({ warnings }) => warnings))],
      summaries: [
        ...bundles.flatMap(({ path, added = [] }) => added.map((line) => `${basename(path)}: ${line}`)),
        ...bundles.flatMap(({ path, summary }) => (summary ? `${join(root, path)}: ${summary}` : [])),
      ],
    };
  } finally {
    rmSync(work, { recursive: true });
  }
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
