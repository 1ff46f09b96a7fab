// What happens around each sibling's build, which comes after the first slice's.

import { rmSync } from 'node:fs';
import { join, relative, sep } from 'node:path';
import { inputsOf } from '../../../install/shared/inputs.js';
import { XbinError } from '../../../support/errors.js';
import { statIfAny } from '../../../support/files/if-readable.js';
import { sameContent } from '../../../support/files/same-content.js';
import type { RunOptions } from '../../../support/process/run.js';
import { putBack, setAside } from './aside.js';
import { checkConfigured } from './configured-files.js';
import { customOutputs } from './outputs.js';
import { type CmakeBuild, sharedFiles, siblingFolder } from './project.js';

/** `installed` are the files and folders that the first slice's install copies. */
export async function beforeSibling(
  project: CmakeBuild,
  arch: string,
  installed: readonly string[],
  options: RunOptions = {},
): Promise<void> {
  putBack(project);
  if (arch === project.siblings[0]) {
    const read = installed.filter((path) => !isBuilt(project, path));
    await checkConfigured(project, sharedFiles(project, read).listInputs(), options);
    const shared = sharedFiles(project, read);
    shared.refuseEarlier();
    const started = join(project.build, 'xbin/build-started');
    shared.noteWrites(statIfAny(started)?.mtimeMs ?? Number.POSITIVE_INFINITY);
    rmSync(started, { force: true });
  }
  // Make would take what the first slice's rule has just made for up to date, and never run the sibling's rule.
  const outputs = customOutputs(siblingFolder(project, arch));
  const written = new Set(outputs.length > 0 ? sharedFiles(project).written : []);
  setAside(
    project,
    outputs.filter((path) => written.has(path)),
  );
}

/** Returns warnings. */
export function afterSibling(project: CmakeBuild, arch: string, installed: readonly string[]): string[] {
  putBack(project);
  const shared = sharedFiles(project, installed);
  const warnings = shared.checkWrites(project.arch, arch);
  if (arch === project.siblings.at(-1)) shared.endRound();
  if (project.source === project.build) refuseShadows(project, siblingFolder(project, arch));
  return warnings;
}

function isBuilt({ build, source }: CmakeBuild, path: string): boolean {
  return build !== source && path.startsWith(build + sep);
}

/** Built in the source folder, the first slice's config.h lies beside the sources, where every slice finds it first. */
function refuseShadows({ build, arch }: CmakeBuild, sibling: string): void {
  for (const path of inputsOf(sibling, 0).filter((input) => input.startsWith(build + sep))) {
    const own = join(sibling, relative(build, path));
    if (!statIfAny(path)?.isFile() || !statIfAny(own)?.isFile() || sameContent(path, own)) continue;
    throw new XbinError(
      `${path}: this is the ${arch} slice's, and another slice reads it in place of its own. ` +
        'Delete it, and use a build folder that is not the source folder.',
    );
  }
}
