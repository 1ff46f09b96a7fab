import { existsSync, rmSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { installedPath } from '../../install/destdir.js';
import { installStage } from '../../install/install.js';
import type { Installed, SliceFolder } from '../../install/model.js';
import type { BundleOptions } from '../../install/options.js';
import { joinOptions, splitAppOptions } from '../../install/options.js';
import { outermostApp } from '../../install/overlay.js';
import { versionOf } from '../../install/shared/versions.js';
import { stageSlices } from '../../install/slices.js';
import { reworded, withoutStaging } from '../../install/wording.js';
import { futureRealPath } from '../../support/files/paths.js';
import type { Entry } from '../../support/files/tree.js';
import { readTree } from '../../support/files/tree.js';
import { makeWorkFolder } from '../../support/files/work-folder.js';
import { packagePath } from '../../support/host/package-root.js';
import { ignoreFolder } from '../../support/records/observations.js';
import { unlessUpToDate } from '../../support/records/receipt.js';
import { unusablePath } from '../../toolchain/render/quoting/unusable-path.js';
import { bundlesOf, type Call, checkCall, noteCall, readCalls, withStagedPath } from './calls.js';
import { copiedFiles, isFinished, loggedFiles, logMatcher, readInstallLog, writeInstallLog } from './install-log.js';
import { keepInstall, putBack, removeUnfinished } from './last-install.js';
import { applyRpaths, type EditNames } from './rpaths.js';
import { runMeson } from './run.js';
import { readSession, type Session } from './session.js';
import { buildSlices, ownFolder } from './siblings.js';

const CONFLICT_REMEDY =
  'Make it the same in every slice, put host_machine.cpu_family() in its name, or install it in one slice only.';

const NOTHING: Installed = { files: [], warnings: [], summaries: [] };

export interface Services {
  progress(message: string): void;
  editNames: EditNames;
}

/**
 * Meson has installed the first slice when this runs. It installs every slice once more, into a staging folder, where
 * each call of this script only notes its arguments. Then it merges, fixes up, and lays the result over Meson's.
 */
export async function installFromMeson(path: string, given: BundleOptions, services: Services): Promise<Installed> {
  const { XBIN_MESON_CALLS: record, MESON_INSTALL_DRY_RUN: dryRun } = process.env;
  const session = readSession(process.env);
  const { app, rest: options } = splitAppOptions(given);
  const call = { path, options, app, prefer: given.prefer, build: session.build };
  if (record || dryRun) checkCall(call, session);
  if (record) noteCall(record, call);
  if (record || dryRun) return NOTHING;
  const log = readInstallLog(session.build);
  if (isFinished(log)) return NOTHING;

  // A package is made from an install that nobody keeps.
  const isKept = process.env.XBIN_MESON_OPTIONS === undefined;
  const earlier = isKept ? putBack(session, copiedFiles(log)) : [];
  const work = makeWorkFolder('stage', ownFolder(session));
  try {
    checkCall(call, session);
    const { slices, warnings } = await buildSlices(session, session.quiet ? () => {} : services.progress);
    const result = await installThrough(work, slices, session, log, services.editNames);
    result.warnings.unshift(...warnings);
    writeInstallLog(session.build, uninstallList(result.files.map((file) => file.path)), result);
    if (isKept)
      keepInstall(
        session,
        result.files.map((file) => file.path),
        earlier,
      );
    return session.quiet ? { ...NOTHING, warnings: result.warnings } : result;
  } catch (error) {
    removeUnfinished(copiedFiles(log), earlier);
    writeInstallLog(session.build, [...new Set([...uninstallList(earlier), ...loggedFiles(log)])].filter(existsSync));
    const note =
      earlier.length > 0
        ? 'The last install is back in its place.'
        : 'The binaries that Meson had copied, neither merged nor fixed up, were removed.';
    throw reworded(error, work, CONFLICT_REMEDY, (message) => (isKept ? `${message}\n${note}` : message));
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
}

async function installThrough(
  work: string,
  slices: readonly SliceFolder[],
  session: Session,
  log: string,
  editNames: EditNames,
): Promise<Installed & { explained?: string[] }> {
  const { prefix, root } = session;
  const { stage, results, warnings } = await stageSlices(
    work,
    slices,
    prefix,
    (slice, folder) => stageSlice(slice, folder, session, editNames),
    (staged) => staged.flatMap((result) => result.calls),
  );
  const calls = results.flatMap((result) => result.calls).map((call) => withStagedPath(call, session, stage));
  // What --tags or --skip-subprojects kept out of the real install shows only in its log.
  const isInstalled = logMatcher(log, root);
  for (const path of results[0]?.files ?? []) if (!isInstalled(path)) removeStaged(stage, path);

  const bundles = bundlesOf(calls, session, stage);
  const { XBIN_MESON_OPTIONS: forPackage } = process.env;
  if (forPackage)
    writeFileSync(forPackage, JSON.stringify({ options: joinOptions(bundles.map(({ options }) => options)) }));
  const { source, build } = session;
  const records = ownFolder(session);
  // Meson has to stage anew each time, so what it staged is a part of the request.
  const request = {
    'the destination': [root, prefix],
    'a meson-install call': withoutStaging(JSON.stringify(bundles), JSON.stringify(work).slice(1, -1)),
    ...Object.fromEntries(
      [...readTree(stage)].map(([path, entry]) => [`the installed ${installedPath(prefix, path)}`, contentOf(entry)]),
    ),
  };
  const { result, isRepeated, explained } = await unlessUpToDate(
    { name: 'the install', file: join(records, 'last-install.json'), request },
    () => {
      for (const folder of [work, futureRealPath(work)]) ignoreFolder(folder);
      const project = { source, build, builtIn: slices.map((slice) => slice.build) };
      return installStage(stage, bundles, project, { root, records, identity: [prefix] });
    },
  );
  const placed = { ...result, files: result.files.map((file) => ({ ...file, written: file.written && !isRepeated })) };
  return { ...placed, explained, warnings: [...new Set([...warnings, ...placed.warnings])] };
}

function contentOf(entry: Entry): unknown {
  return entry.type === 'file' ? [entry.mode, versionOf(entry.source)?.digest] : entry;
}

/** Returns the slice's calls of this script, and the files that Meson itself installed below `stage`. */
async function stageSlice(
  { arch, build }: SliceFolder,
  stage: string,
  session: Session,
  editNames: EditNames,
): Promise<{ calls: Call[]; files: string[] }> {
  const standIns = packagePath('meson/staging');
  if (standIns.includes(delimiter)) throw unusablePath(standIns, 'a list such as PATH', delimiter);
  const env = {
    XBIN_MESON_CALLS: `${stage}.calls`,
    XBIN_MESON_EDITS: `${stage}.edits`,
    PATH: [standIns, process.env.PATH].join(delimiter),
  };
  const args = ['install', '-C', build, '--no-rebuild', '--quiet', `--destdir=${stage}`];
  await runMeson(session, [...args, ...(session.strip ? ['--strip'] : [])], `the ${arch} slice failed to install.`, {
    env,
  });
  applyRpaths(env.XBIN_MESON_EDITS, stage, editNames);
  const isLogged = logMatcher(readInstallLog(build), stage);
  const files = [...readTree(stage)].flatMap(([path, { type }]) => (type !== 'folder' && isLogged(path) ? path : []));
  // Under sudo the log is root's by now, and the user's next install could not open it.
  if (build !== session.build) rmSync(join(build, 'meson-logs/install-log.txt'));
  return { calls: readCalls(env.XBIN_MESON_CALLS), files };
}

function removeStaged(stage: string, path: string): void {
  rmSync(join(stage, path), { force: true });
  const isEmpty = (folder: string): boolean =>
    existsSync(join(stage, folder)) && readTree(join(stage, folder)).size === 0;
  for (let folder = dirname(path); folder !== '.' && isEmpty(folder); folder = dirname(folder)) {
    rmSync(join(stage, folder), { recursive: true });
  }
}

/** The files, then the folders of apps, deepest first. Other folders may have been there before. */
function uninstallList(files: readonly string[]): string[] {
  const folders = new Set<string>();
  for (const path of files) {
    for (let folder = dirname(path); outermostApp(folder); folder = dirname(folder)) folders.add(folder);
  }
  return [...files, ...[...folders].sort().reverse()];
}
