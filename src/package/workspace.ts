import {
  chmodSync,
  constants,
  copyFileSync,
  existsSync,
  lutimesSync,
  mkdirSync,
  readdirSync,
  rmSync,
  symlinkSync,
} from 'node:fs';
import { copyFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { lock } from '../support/changes/lock.js';
import { explainSystemError } from '../support/errors.js';
import type { Item } from './items.js';

/** Handing such a file to another thread takes longer than copying it. A large one must not keep signals waiting. */
const SMALL_FILE = 1 << 20;

/**
 * Runs `work` with an empty folder beside `out`, from which a rename can put the result in place. Its name is always
 * the same, so the next run clears what a killed one has left.
 */
export async function withWorkspace<T>(out: string, work: (folder: string) => Promise<T>): Promise<T> {
  const folder = join(dirname(out), `.${basename(out)}.xbin-new`);
  const clear = (): void => remove(folder);
  const release = await lock(out);
  process.once('exit', clear);
  try {
    clear();
    mkdirSync(folder, { recursive: true });
    return await work(folder);
  } catch (error) {
    const isAboutInput = error instanceof Error && 'path' in error && !String(error.path).startsWith(folder);
    throw explainSystemError(error, isAboutInput ? undefined : out);
  } finally {
    process.off('exit', clear);
    clear();
    release();
  }
}

/** Copies keep their modes, and a read-only folder cannot be emptied. */
function remove(folder: string): void {
  const unlock = (path: string): void => {
    chmodSync(path, 0o700);
    for (const entry of readdirSync(path, { withFileTypes: true }))
      if (entry.isDirectory()) unlock(join(path, entry.name));
  };
  if (!existsSync(folder)) return;
  unlock(folder);
  rmSync(folder, { recursive: true, force: true });
}

/** Makes `folder` with the items in it, with their modes and times, for a tool that needs real files. */
export async function copyItems(items: readonly Item[], folder: string): Promise<void> {
  mkdirSync(folder);
  chmodSync(folder, 0o755);
  for (const item of items) {
    const path = join(folder, item.path);
    if (item.type === 'folder') mkdirSync(path);
    else if (item.type === 'link') symlinkSync(item.target, path);
    else if (item.size < SMALL_FILE) copyFileSync(item.source, path, constants.COPYFILE_FICLONE);
    else await copyFile(item.source, path, constants.COPYFILE_FICLONE);
  }
  for (const item of items.toReversed()) {
    const path = join(folder, item.path);
    if (item.type !== 'link') chmodSync(path, item.mode);
    lutimesSync(path, item.time, item.time);
  }
}
