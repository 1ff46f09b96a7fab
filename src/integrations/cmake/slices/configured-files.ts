// What a configure cannot see while it runs: the first slice's file(GENERATE) comes after the sibling's configure, its
// configure_file() leaves a file alone that has the text already, and only a build tells which files outside the source
// folder matter. So a build has such files configured once more, this time watched.

import { join, sep } from 'node:path';
import type { SharedFiles } from '../../../install/shared/shared-files.js';
import { changeSince, type Version, versionOf } from '../../../install/shared/versions.js';
import { XbinError } from '../../../support/errors.js';
import { statIfAny } from '../../../support/files/if-readable.js';
import type { RunOptions } from '../../../support/process/run.js';
import { runOften } from '../../../support/process/run.js';
import { readRecord, writeRecord } from '../../../support/records/versioned.js';
import { type CmakeBuild, sharedFiles, siblingFolder } from './project.js';

/** A sibling's last configure. */
interface Configure {
  from: number;
  to: number;
  /** What it wrote, until a build has looked at that. `alone` if the first slice was not seen to write the same. */
  wrote: Record<string, Version & { alone: boolean }>;
}

const recordOf = (project: CmakeBuild, arch: string): string => `${siblingFolder(project, arch)}-wrote.json`;

export function noteConfigure(project: CmakeBuild, arch: string, shared: SharedFiles, from: number, to: number): void {
  const alike = new Set(shared.common);
  const wrote = shared.changedSince(from).flatMap((path) => {
    const version = versionOf(path);
    return version ? [[path, { ...version, alone: !alike.has(path) }]] : [];
  });
  writeRecord(recordOf(project, arch), { from, to, wrote: Object.fromEntries(wrote) } satisfies Configure);
}

/** `added` are the inputs that the first slice was not known to have before this build. */
export async function checkConfigured(
  project: CmakeBuild,
  added: readonly string[],
  options: RunOptions,
): Promise<void> {
  const last = (arch: string): Configure | undefined => readRecord(recordOf(project, arch));
  const shared = sharedFiles(project);
  if (project.siblings.some((arch) => isInDoubt(project, last(arch), shared, added))) {
    const args = ['-S', project.source, '-B', project.build];
    const { failed, stderr } = await runOften(project.cmake, args, { ...options, isNestedBuild: true });
    if (failed) throw new XbinError(`The project failed to configure again.\n${stderr.trimEnd()}`);
    const after = sharedFiles(project);
    for (const arch of project.siblings) after.refuse(overwritten(last(arch), after), `${project.arch} and ${arch}`);
  }
  for (const arch of project.siblings) {
    const configure = last(arch);
    if (Object.keys(configure?.wrote ?? {}).length > 0)
      writeRecord(recordOf(project, arch), { ...configure, wrote: {} });
  }
}

function overwritten(configure: Configure | undefined, shared: SharedFiles): string[] {
  return Object.entries(configure?.wrote ?? {})
    .filter(([path, version]) => changeSince(path, version) === 'different' && shared.isRead(path))
    .map(([path]) => path);
}

function isInDoubt(
  project: CmakeBuild,
  last: Configure | undefined,
  shared: SharedFiles,
  added: readonly string[],
): boolean {
  if (!last) return false;
  const generated = statIfAny(join(project.build, 'CMakeFiles/cmake.check_cache'))?.mtimeMs ?? last.to;
  const wasWrittenUnseen = (path: string): boolean => {
    const stat = path in last.wrote ? undefined : statIfAny(path);
    if (!stat || stat.isDirectory()) return false;
    // The first slice goes on to fill its own folder as it generates.
    const isOwn = (path + sep).startsWith(project.build + sep);
    return stat.ctimeMs > last.from && (isOwn ? stat.ctimeMs < last.to : stat.ctimeMs <= generated);
  };
  return (
    overwritten(last, shared).length > 0 ||
    Object.entries(last.wrote).some(([path, { alone }]) => alone && shared.isRead(path)) ||
    added.some(wasWrittenUnseen)
  );
}
