import { dirname, resolve } from 'node:path';
import { unoptimisedWarning } from '../../install/build-folder/optimisation.js';
import type { Installed } from '../../install/model.js';
import { joinOptions } from '../../install/options.js';
import { placeStages } from '../../install/place.js';
import { summariesOf } from '../../install/wording.js';
import type { Installer } from '../../package/installed.js';
import { UsageError, XbinError } from '../../support/errors.js';
import type { Receipt } from '../../support/records/receipt.js';
import { readRecord } from '../../support/records/versioned.js';
import type { MadeBundle } from './bundle.js';
import { resourceFolder } from './bundle.js';

/** Lays the folders that `makeBundle` made over one prefix. */
export async function installBundles(destination: string, folders: readonly string[]): Promise<Installed> {
  if (destination === '') throw new UsageError('PREFIX is empty. Give the folder to install to.');
  const root = resolve(destination);
  const made = folders.map(readBundle);
  const stages = folders.map((stage) => ({
    stage,
    bundles: [readBundle(stage).bundle],
    identity: [stage],
    ownFolder: resourceFolder(stage),
  }));
  const target = { root, records: dirname(folders[0] ?? '') };
  const placed = await placeStages(stages, readBundle(folders[0] ?? '').project, target);
  return {
    ...placed,
    summaries: summariesOf(
      made.flatMap(({ fixed }) => fixed),
      root,
    ),
  };
}

export function makeInstaller(folders: readonly string[], warn: (message: string) => void): Installer {
  return async (prefix) => {
    await installBundles(prefix, folders);
    const made = folders.map(readBundle);
    const slow = new Set(made.flatMap(({ unoptimised }) => unoptimised));
    if (slow.size > 0) warn(unoptimisedWarning(`no -O for ${[...slow].join(', ')}`, 'put -O2 in CFLAGS and CXXFLAGS'));
    return { prefix, options: joinOptions(made.map(({ bundle }) => bundle.options)) };
  };
}

function readBundle(folder: string): MadeBundle {
  const made = readRecord<Receipt<MadeBundle>>(`${folder}.json`)?.result;
  if (made) return made;
  throw new XbinError(`${folder}: this bundle is not made yet, or was made by an earlier xbin. Run make again.`);
}
