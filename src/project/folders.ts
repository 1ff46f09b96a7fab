import { hash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { UsageError, XbinError } from '../support/errors.js';
import { WORK_MARKER } from '../support/files/markers.js';
import { futureRealPath, isFolder } from '../support/files/paths.js';
import { treePath } from '../support/files/tree.js';
import { cacheFolder } from '../support/host/cache-folder.js';
import type { BuildOptions, BuildSystem, Folders } from './model.js';

/** What make and the shell take as part of a word. */
const NOT_PLAIN = /[^\w@+./\u0080-\uffff-]/;

export function plainName(name: string): string {
  return name.replace(new RegExp(NOT_PLAIN, 'g'), '_');
}

export function sourceFolder(path: string): string {
  if (!isFolder(realpathSync.native(path)))
    throw new UsageError(`${path} is a file. Give the project's folder; unpack an archive first.`);
  return realpathSync.native(path);
}

export function workFolder(source: string, target: string, options: BuildOptions): string {
  if (options.out === '' || options.buildDir === '')
    throw new UsageError('--out or --build-dir is empty. Give a folder.');
  // Outside the source, which stays clean, and the same each time, so that a rebuild is incremental.
  return futureRealPath(join(options.buildDir ?? join(cacheFolder(), 'build', shortName(source)), target));
}

/** Settles where a build reads and writes, and refuses folders that would be in each other's way. */
export function chooseFolders(source: string, target: string, system: BuildSystem, options: BuildOptions): Folders {
  const out = futureRealPath(options.out);
  const work = workFolder(source, target, options);
  const deps = (options.deps ?? []).map(futureRealPath);
  if (/\.(app|framework)$/.test(out))
    throw new UsageError(
      `--out ${options.out}: this is the install prefix, and bundles go inside it. Name a plain folder.`,
    );

  const refuseInside = (inner: string, innerName: string, outer: string, outerName: string): void => {
    if (treePath(outer, inner) === undefined) return;
    throw new UsageError(
      `${innerName} ${inner} lies in ${outerName} ${outer}, which a build replaces. Keep them apart.`,
    );
  };
  const inputs = [[source, 'the source'] as const, ...deps.map((folder) => [folder, '--deps'] as const)];
  for (const [folder, name] of [...inputs, [work, 'the build folder']]) refuseInside(folder, name, out, '--out');
  for (const [folder, name] of [...inputs, [out, '--out']]) refuseInside(folder, name, work, 'the build folder');

  const special = system.isMakeBased ? NOT_PLAIN.exec(work)?.[0] : undefined;
  if (special !== undefined) {
    throw new UsageError(
      `${work}: Makefiles cannot work in a folder whose path has ${JSON.stringify(special)}. Choose another with --build-dir.`,
    );
  }
  return { source, out, work, deps };
}

function shortName(path: string): string {
  return `${plainName(basename(path))}-${hash('sha256', path).slice(0, 10)}`;
}

export function claimWorkFolder(work: string): void {
  if (existsSync(join(work, WORK_MARKER))) return;
  if (existsSync(work) && readdirSync(work).length > 0)
    throw new XbinError(`${work}: xbin build did not make this folder. Move it, or choose another --build-dir.`);
  mkdirSync(work, { recursive: true });
  writeFileSync(join(work, WORK_MARKER), 'A build folder of xbin build. It is safe to delete.\n');
}

/** The marker stays, so that an interruption leaves a folder that is still known as xbin's. */
export function emptyWorkFolder(work: string): void {
  for (const name of readdirSync(work))
    if (name !== WORK_MARKER) rmSync(join(work, name), { recursive: true, force: true });
}

/** The `--deps`, with a link in the build folder in place of each that libtool would split. */
export function plainDeps({ work, deps }: Folders): string[] {
  return deps.map((folder) => {
    if (!NOT_PLAIN.test(folder)) return folder;
    const link = join(work, 'deps', shortName(folder));
    mkdirSync(dirname(link), { recursive: true });
    if (!existsSync(link)) symlinkSync(folder, link);
    return link;
  });
}
