import {
  accessSync,
  chmodSync,
  constants,
  copyFile,
  copyFileSync,
  existsSync,
  mkdirSync,
  renameSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { explainSystemError, naming } from '../errors.js';
import {
  addEntry,
  type Entry,
  type FileEntry,
  folderOf,
  isSameEntry,
  STAGING_FOLDER,
  type Tree,
} from '../files/tree.js';
import { ignoreFolder } from '../records/observations.js';
import { commitJournal, hasJournal, type Journal, recover } from './journal.js';
import { lock } from './lock.js';

/**
 * Changes a folder as a whole or not at all. New content is staged beside the old and renamed over it: writing in
 * place would go through hard links, and would break the signature that macOS has cached for the file.
 */
export class Transaction {
  /** A folder that does not exist yet is built under another name. */
  private readonly workRoot: string;
  private readonly staging: string;
  private stagedFiles = 0;
  private readonly copies: Promise<void>[] = [];
  private readonly copied = new Map<Entry, string>();

  constructor(readonly root: string) {
    const unfinished = join(dirname(root), `.${basename(root)}.xbin-new`);
    ignoreFolder(unfinished);
    this.workRoot = existsSync(root) ? root : unfinished;
    this.staging = join(this.workRoot, STAGING_FOLDER);
    if (this.workRoot === root) recover(root);
    else rmSync(unfinished, { recursive: true, force: true });
  }

  /** A name for a file that lasts as long as the transaction. */
  temporaryPath(): string {
    if (this.stagedFiles === 0) {
      try {
        mkdirSync(this.staging, { recursive: true });
      } catch (error) {
        throw explainSystemError(error, this.root);
      }
    }
    return join(this.staging, String(this.stagedFiles++));
  }

  /** Gives `path` of `tree` new content: these bytes, or what a function writes to the name that it gets. */
  stage(tree: Tree, path: string, mode: number, content: Uint8Array | ((staged: string) => void)): FileEntry {
    const entry: FileEntry = { type: 'file', source: this.temporaryPath(), mode };
    try {
      if (typeof content === 'function') content(entry.source);
      else writeFileSync(entry.source, content);
    } catch (error) {
      const isAboutInput =
        error instanceof Error && 'path' in error && !('dest' in error) && error.path !== entry.source;
      throw explainSystemError(error, isAboutInput ? undefined : join(this.root, path));
    }
    addEntry(tree, path, entry);
    return entry;
  }

  /** Has other threads copy a file that will likely be committed as it is, while this one hashes and checks. */
  copyAhead(entry: FileEntry): void {
    const staged = this.temporaryPath();
    const copy = new Promise<void>((resolve) => {
      copyFile(entry.source, staged, constants.COPYFILE_FICLONE, (error) => {
        // After a failure `commit` copies the file itself, and reports why it cannot.
        if (!error) this.copied.set(entry, staged);
        resolve();
      });
    });
    this.copies.push(copy);
  }

  async awaitCopies(): Promise<void> {
    await Promise.all(this.copies);
  }

  /** Writes a tree out as a real folder that lasts as long as the transaction, for a tool that needs one. */
  materialize(tree: Tree, name: string): string {
    const folder = join(this.temporaryPath(), name);
    mkdirSync(folder, { recursive: true });
    for (const [path, entry] of tree) {
      const target = join(folder, path);
      if (entry.type === 'folder') mkdirSync(target);
      else if (entry.type === 'link') symlinkSync(entry.target, target);
      else {
        copyFileSync(entry.source, target, constants.COPYFILE_FICLONE);
        chmodSync(target, entry.mode | 0o200);
      }
    }
    return folder;
  }

  /** Turns the folder, which is as `before` says, into `after`. Returns the files and links that changed. */
  commit(before: Tree, after: Tree): string[] {
    const journal: Journal = {
      folders: [],
      moves: [],
      // No rename turns a folder into anything else, or the reverse.
      removals: [...before]
        .filter(([path, { type }]) => !after.has(path) || (type === 'folder') !== (after.get(path)?.type === 'folder'))
        .map(([path]) => path),
    };
    for (const [path, entry] of after) {
      const old = before.get(path);
      if (entry === old || isSameEntry(old, entry)) continue;
      if (entry.type === 'folder') journal.folders.push({ path, mode: entry.mode | 0o700 });
      else journal.moves.push({ staged: basename(this.stagedCopy(after, path, entry)), path });
    }
    const changed = [...new Set([...journal.moves.map(({ path }) => path), ...journal.removals])];
    const touched = [...changed, ...journal.folders.map(({ path }) => path)];
    if (touched.length === 0 && this.workRoot === this.root) return changed;

    // A read-only folder must stop the change before its first rename.
    for (const folder of new Set(touched.map(folderOf))) {
      if (before.get(folder)?.type === 'folder') accessSync(join(this.root, folder), constants.W_OK);
    }
    this.temporaryPath();
    naming(this.root, () => commitJournal(this.workRoot, journal));
    if (this.workRoot !== this.root) {
      rmSync(this.staging, { recursive: true });
      renameSync(this.workRoot, this.root);
    }
    return changed;
  }

  /** Removes what is staged, unless a half-done commit needs it to be finished by the next run. */
  close(): void {
    if (this.stagedFiles === 0) return;
    if (this.workRoot !== this.root) rmSync(this.workRoot, { recursive: true, force: true });
    else if (!hasJournal(this.root)) rmSync(this.staging, { recursive: true, force: true });
  }

  private stagedCopy(tree: Tree, path: string, entry: Exclude<Entry, { type: 'folder' }>): string {
    if (entry.type === 'link') {
      const staged = this.temporaryPath();
      symlinkSync(entry.target, staged);
      return staged;
    }
    let staged = this.copied.get(entry) ?? entry.source;
    if (dirname(staged) !== this.staging) {
      accessSync(entry.source, constants.R_OK);
      const copy = (to: string): void => copyFileSync(entry.source, to, constants.COPYFILE_FICLONE);
      staged = this.stage(tree, path, entry.mode, copy).source;
    }
    chmodSync(staged, entry.mode);
    return staged;
  }
}

/** Runs `change` as the only xbin at work on `root`, a real path that need not exist yet. */
export async function withTransaction<T>(
  root: string,
  change: (transaction: Transaction) => T | Promise<T>,
): Promise<T> {
  const release = await lock(root);
  let transaction: Transaction | undefined;
  try {
    transaction = new Transaction(root);
    return await change(transaction);
  } finally {
    await transaction?.awaitCopies();
    transaction?.close();
    release();
  }
}
