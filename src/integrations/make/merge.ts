import { constants, copyFileSync, mkdirSync, renameSync, rmSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { belowDestdir } from '../../install/destdir.js';
import { stageSlices } from '../../install/slices.js';
import { reworded } from '../../install/wording.js';
import { makeWorkFolder } from '../../support/files/work-folder.js';
import { refuseSharedFiles } from './turns.js';

const CONFLICT_REMEDY = 'Make it the same in every slice, or take it from the folder of one.';

/** Joins `file` of each slice's folder in `merged/`, by the rules of an install. Returns warnings. */
export async function mergeSlices(
  build: string,
  file: string,
  archs: readonly string[],
  prefer?: string,
): Promise<string[]> {
  refuseSharedFiles(build);
  const out = resolve(build, 'merged', file);
  const work = makeWorkFolder('.stage', resolve(build, 'merged'));
  try {
    const slices = archs.map((arch) => ({ arch, build: resolve(build, arch) }));
    const stageOne = async (slice: { build: string }, folder: string): Promise<void> => {
      mkdirSync(dirname(belowDestdir(folder, out)), { recursive: true });
      copyFileSync(join(slice.build, file), belowDestdir(folder, out), constants.COPYFILE_FICLONE);
    };
    const { stage, warnings } = await stageSlices(work, slices, '/', stageOne, () => [{ prefer }]);
    renameSync(belowDestdir(stage, out), out);
    return warnings;
  } catch (error) {
    throw reworded(error, work, CONFLICT_REMEDY, (message) =>
      message.replace('give the bundle --prefer ARCH', 'set XBIN_PREFER = ARCH').replace('was installed', 'was merged'),
    );
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
}
