import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { SharedFiles } from '../../../install/shared/shared-files.js';
import { Fields } from '../fields.js';

/** The user's build folder, which holds the first slice. */
export interface CmakeBuild {
  build: string;
  source: string;
  cmake: string;
  generator: string;
  arch: string;
  siblings: string[];
  /** The file time at which its last configure began. */
  configured: number;
}

export const REMEDY = 'Write it below CMAKE_CURRENT_BINARY_DIR, or put CMAKE_SYSTEM_PROCESSOR in its name';

export function projectFile(build: string): string {
  return join(build, 'xbin/project.txt');
}

export function readProject(build: string): CmakeBuild {
  const fields = new Fields(projectFile(build));
  const [source = '', cmake = '', generator = '', arch = ''] = ['source', 'cmake', 'generator', 'arch'].map((key) =>
    fields.one(key),
  );
  const configured = statSync(projectFile(build)).mtimeMs;
  return { build, source, cmake, generator, arch, siblings: fields.list('siblings'), configured };
}

export function siblingFolder({ build }: CmakeBuild, arch: string): string {
  return join(build, 'xbin/slices', arch);
}

export function sharedFiles({ source, build }: CmakeBuild, alsoRead?: readonly string[]): SharedFiles {
  return new SharedFiles({ source, build, record: join(build, 'xbin/slices/shared.json'), remedy: REMEDY, alsoRead });
}

/** The file that each target links, by the target's name. */
export function targetFiles(build: string, config: string): Map<string, string> {
  // Only a multi-config build has a folder for each configuration.
  const list = [config.toLowerCase(), '']
    .map((name) => join(build, 'xbin/bundles', name, 'targets.txt'))
    .find(existsSync);
  return new Map(list ? new Fields(list).entries : []);
}
