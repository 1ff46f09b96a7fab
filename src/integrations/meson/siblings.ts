import { chownSync, mkdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { asOwner } from '../../install/build-folder/owner.js';
import type { SliceFolder } from '../../install/model.js';
import { SharedFiles } from '../../install/shared/shared-files.js';
import { NATIVE } from '../../install/slices.js';
import { statIfAny } from '../../support/files/if-readable.js';
import { readRecord, writeRecord } from '../../support/records/versioned.js';
import { listForClean, missedClean } from './clean.js';
import { SETUP_VARIABLES, setupArguments } from './options.js';
import { runMeson } from './run.js';
import { type Handover, introspect, type Session } from './session.js';

const WARNING_LINE = /^(.*[: ])?(WARNING|DEPRECATION|warning): .*$/gm;

/** The folder for xbin's own files in the user's build folder, or one below it. */
export function ownFolder({ build }: Session, ...names: string[]): string {
  const { uid, gid } = asOwner(build);
  return ['xbin', ...names].reduce((parent, name) => {
    const folder = join(parent, name);
    mkdirSync(folder, { recursive: true });
    if (uid !== undefined && gid !== undefined) chownSync(folder, uid, gid);
    return folder;
  }, build);
}

/** Brings the build of every slice up to date, one after the other. The user's comes first. */
export async function buildSlices(
  session: Session,
  progress: (message: string) => void,
): Promise<{ slices: SliceFolder[]; warnings: string[] }> {
  const { toolchain, source, build } = session;
  const [{ arch: first } = { arch: NATIVE }, ...others] = toolchain?.slices ?? [];
  const slices = [{ arch: first, build }];
  const warnings: string[] = [];
  if (!toolchain || others.length === 0) return { slices, warnings };
  if (!session.isRebuilt) await compile(session, { arch: first, build });

  const shared = new SharedFiles({
    source,
    build,
    record: join(ownFolder(session), 'shared.json'),
    remedy: 'Write it to meson.current_build_dir(), as configure_file() and custom_target() do',
    alsoRead: Object.keys(introspect<object>(build, 'installed')),
  });
  const lastRound = join(ownFolder(session), 'round.json');
  shared.listInputs();
  shared.refuseEarlier();
  shared.noteWrites(statIfAny(lastRound)?.mtimeMs ?? statSync(build).birthtimeMs);
  for (const { arch, crossFile } of others) {
    const slice = { arch, build: join(ownFolder(session), 'slices', arch) };
    try {
      const output = await buildSibling(session, toolchain, slice, crossFile, progress);
      warnings.push(
        ...new Set(output.match(WARNING_LINE)?.map((line) => `${arch}: ${line.replace(/(WARNING|warning): /, '')}`)),
      );
    } finally {
      warnings.push(...shared.checkWrites(first, arch));
    }
    slices.push(slice);
  }
  shared.endRound();
  writeRecord(lastRound, {});
  listForClean(
    build,
    slices.slice(1).map((slice) => slice.build),
  );
  return { slices, warnings };
}

/** Returns what Meson printed. */
async function buildSibling(
  session: Session,
  toolchain: Handover,
  slice: SliceFolder,
  crossFile: string,
  progress: (message: string) => void,
): Promise<string> {
  const { arch, build } = slice;
  const args = setupArguments(session.build, toolchain.crossFile, crossFile);
  const record = join(build, 'xbin-setup.json');
  const wanted = [session.meson, args];
  let output = '';
  // Meson can neither change a build's machine files nor, before 1.8, forget an option.
  if (!isDeepStrictEqual(readRecord(record), wanted)) {
    progress(`Configuring the ${arch} slice in ${build}`);
    rmSync(build, { recursive: true, force: true });
    output = await runAsOwner(
      session,
      ['setup', build, session.source, ...args],
      `the ${arch} slice failed to configure.`,
    );
    writeRecord(record, wanted);
  } else if (missedClean(session.build, build)) await compile(session, slice, '--clean');
  progress(`Building the ${arch} slice`);
  return `${output}\n${await compile(session, slice)}`;
}

function compile(session: Session, { arch, build }: SliceFolder, ...flags: string[]): Promise<string> {
  const jobs = process.env.MESON_NUM_PROCESSES ? [`--jobs=${process.env.MESON_NUM_PROCESSES}`] : [];
  const failure = `the ${arch} slice failed to build. To work on it, run \`meson compile\` in ${build}.`;
  return runAsOwner(session, ['compile', '-C', build, ...jobs, ...flags], failure);
}

function runAsOwner(session: Session, args: readonly string[], failure: string): Promise<string> {
  return runMeson(session, args, failure, { ...asOwner(session.build), without: SETUP_VARIABLES });
}
