import {
  chmodSync,
  existsSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { isXbinError, XbinError } from '../errors.js';
import { futureRealPath, realPath } from '../files/paths.js';
import { STAGING_FOLDER, treePath } from '../files/tree.js';
import { FORMAT_VERSION, refuseNewerFormat } from '../records/versioned.js';

/** The last steps of a change, none of which needs room on the disk. Each can be done twice. */
export interface Journal {
  folders: { path: string; mode: number }[];
  moves: { staged: string; path: string }[];
  removals: string[];
}

const JOURNAL_FILE = 'journal.json';

/** Records the steps before it takes them, so that the next run can finish for one that was killed. */
export function commitJournal(root: string, journal: Journal): void {
  const path = join(root, STAGING_FOLDER, JOURNAL_FILE);
  writeFileSync(`${path}.new`, JSON.stringify({ version: FORMAT_VERSION, ...journal }));
  renameSync(`${path}.new`, path);
  replay(root, journal);
  rmSync(path);
}

export function hasJournal(root: string): boolean {
  return existsSync(join(root, STAGING_FOLDER, JOURNAL_FILE));
}

/** Finishes the change of a killed run if it had begun to move files, and otherwise forgets it. */
export function recover(root: string): void {
  const staging = join(root, STAGING_FOLDER);
  if (!existsSync(root) || !lstatSync(staging, { throwIfNoEntry: false })) return;
  if (lstatSync(staging).isDirectory() && hasJournal(root)) replay(root, readJournal(join(staging, JOURNAL_FILE)));
  rmSync(staging, { recursive: true, force: true });
}

function readJournal(path: string): Journal {
  try {
    const { version, folders, moves, removals }: Journal & { version?: number } = JSON.parse(
      readFileSync(path, 'utf8'),
    );
    refuseNewerFormat(path, version, `delete ${dirname(path)} and make the bundle anew`);
    const names = [
      ...folders.map((step) => step.path),
      ...moves.flatMap((step) => [step.staged, step.path]),
      ...removals,
    ];
    if (names.every((name) => typeof name === 'string')) return { folders, moves, removals };
  } catch (error) {
    // The rest is reported below, like any other content that xbin did not write.
    if (isXbinError(error)) throw error;
  }
  throw new XbinError(`${path}: this record of an interrupted run is damaged. Delete ${dirname(path)} and run again.`);
}

function replay(root: string, { folders, moves, removals }: Journal): void {
  const waiting = new Set(readdirSync(join(root, STAGING_FOLDER)));
  // Once a move is done the removals are too, and a second round would reach through a link that replaced a folder.
  const hasMoved = moves.some(({ staged }) => !waiting.has(staged));
  for (const path of removals) {
    const target = inside(root, path, new Set());
    if (!hasMoved) rmSync(target, { recursive: true, force: true });
  }
  // From here on no real folder can turn into a link, so each is looked at once.
  const realFolders = new Set<string>();
  for (const { path, mode } of folders) {
    const target = inside(root, path, realFolders);
    if (mkdirSync(target, { recursive: true }) !== undefined) chmodSync(target, mode);
  }
  for (const { staged, path } of moves) {
    if (waiting.delete(staged)) renameSync(join(root, STAGING_FOLDER, staged), inside(root, path, realFolders));
  }
}

/** A journal may have come with a download, so its paths are not trusted. */
function inside(root: string, path: string, realFolders: Set<string>): string {
  const target = join(root, path);
  const folder = dirname(target);
  if (realFolders.has(folder)) return target;
  if (!treePath(root, target) || treePath(root, futureRealPath(folder)) === undefined) {
    throw new XbinError(
      `${join(root, STAGING_FOLDER)}: it names ${path}, which is outside ${root}. Delete it and run again.`,
    );
  }
  if (realPath(folder) === folder) realFolders.add(folder);
  return target;
}
