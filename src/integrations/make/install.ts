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

type MadeFolder = MadeBundle & { stage: string };

/** Lays the folders that `makeBundle` made over one prefix. */
export async function installBundles(destination: string, folders: readonly string[]): Promise<Installed> {
  if (destination === '') throw new UsageError('PREFIX is empty. Give the folder to install to.');
  return place(resolve(destination), folders.map(readBundle));
}

export function makeInstaller(folders: readonly string[], warn: (message: string) => void): Installer {
  return async (prefix) => {
    const made = folders.map(readBundle);
    await place(resolve(prefix), made);
    const slow = new Set(made.flatMap(({ unoptimised }) => unoptimised));
    if (slow.size > 0) warn(unoptimisedWarning(`no -O for ${[...slow].join(', ')}`, 'put -O2 in CFLAGS and CXXFLAGS'));
    return { prefix, options: joinOptions(made.map(({ bundle }) => bundle.options)) };
  };
}

async function place(root: string, made: readonly MadeFolder[]): Promise<Installed> {
  // Both commands require a folder.
  const first = made[0] as MadeFolder;
  const stages = made.map(({ stage, bundle }) => ({
    stage,
    bundles: [bundle],
    identity: [stage],
    ownFolder: resourceFolder(stage),
  }));
  const placed = await placeStages(stages, first.project, { root, records: dirname(first.stage) });
  const fixed = made.flatMap((each) => each.fixed);
  return { ...placed, summaries: summariesOf(fixed, root) };
}

function readBundle(folder: string): MadeFolder {
  const made = readRecord<Receipt<MadeBundle>>(`${folder}.json`)?.result;
  if (made) return { ...made, stage: folder };
  throw new XbinError(`${folder}: this bundle is not made yet, or was made by an earlier xbin. Run make again.`);
}
