import { chownSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { asOwner } from '../staging/owner.js';
import { SETUP_VARIABLES, setupArguments } from './options.js';
import { runMeson } from './run.js';
import type { Session } from './session.js';

/** STRIP is the toolchain's, for the fixup. Meson would take it for this machine's, and split it as sh does. */
const NOT_INHERITED = new RegExp(`^STRIP$|${SETUP_VARIABLES.source}`);

export interface SliceFolder {
  arch: string;
  build: string;
}

/** The folder for xbin's own files in the user's build folder. */
export function ownFolder({ build }: Session): string {
  const folder = join(build, 'xbin');
  mkdirSync(folder, { recursive: true });
  const { uid, gid } = asOwner(build);
  if (uid !== undefined && gid !== undefined) chownSync(folder, uid, gid);
  return folder;
}

/** Brings the build of every slice after the first up to date. Returns all slices, the user's build first. */
export async function buildSiblings(session: Session, progress: (message: string) => void): Promise<SliceFolder[]> {
  const { toolchain } = session;
  const [first, ...others] = toolchain?.slices ?? [];
  const slices = [{ arch: first?.arch ?? 'native', build: session.build }];
  if (!toolchain) return slices;

  const settings = { ...asOwner(session.build), without: NOT_INHERITED };
  for (const { arch, crossFile } of others) {
    const build = join(ownFolder(session), 'slices', arch);
    const args = setupArguments(session.build, toolchain.crossFile, crossFile);
    const record = join(build, 'xbin-setup.json');
    const wanted = JSON.stringify([session.meson, args]);
    // Meson can neither change a build's machine files nor, before 1.8, forget an option.
    if (!existsSync(record) || readFileSync(record, 'utf8') !== wanted) {
      progress(`Configuring the ${arch} slice in ${build}`);
      rmSync(build, { recursive: true, force: true });
      await runMeson(
        session,
        ['setup', build, session.source, ...args],
        `the ${arch} slice failed to configure.`,
        settings,
      );
      writeFileSync(record, wanted);
    }
    progress(`Building the ${arch} slice`);
    const failure = `the ${arch} slice failed to build. To work on it, run \`meson compile\` in ${build}.`;
    await runMeson(session, ['compile', '-C', build], failure, settings);
    slices.push({ arch, build });
  }
  return slices;
}
