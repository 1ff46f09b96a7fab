// Finds the files that the user's own rules write differently for two slices. make/xbin/turns.mk has them take turns.

import { existsSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { basename, join, relative, resolve } from 'node:path';
import { prerequisites } from '../../install/shared/inputs.js';
import { sharedFileError } from '../../install/shared/shared-files.js';
import { versionOf } from '../../install/shared/versions.js';
import { namesIn, statIfAny } from '../../support/files/if-readable.js';
import { isFile, realPath } from '../../support/files/paths.js';
import { treePath } from '../../support/files/tree.js';
import { filesBelow } from '../../support/files/walk.js';
import { readRecord, writeRecord } from '../../support/records/versioned.js';

interface Turn {
  arch: string;
  /** The files that the turn was for. */
  targets: string[];
  /** When it began and ended, by the clock of the file system. */
  times: [number, number];
  /** The hash that each file of the project had after it, if this run of Make had written the file. */
  written: Record<string, string>;
}

const UNWATCHED = /^(\.git|\.hg|\.svn|\.xbin|node_modules)$/;
const REMEDY = "Have the rule write it below $(XBIN_DIR), which is on the slice's include path";

const recordsIn = (build: string): string => join(build, 'stamps/writes');

export function noteTurn(build: string, arch: string, targets: readonly string[]): void {
  const start = statSync(join(recordsIn(build), 'start')).mtimeMs;
  const turns = readTurns(build);
  const written = { ...turns.find((turn) => turn.arch === arch)?.written };
  const isOwn = (path: string): boolean =>
    UNWATCHED.test(basename(path)) || (relative(build, path) === basename(path) && isBuildPart(path));
  for (const path of filesBelow(process.cwd(), isOwn)) {
    const stat = statIfAny(path);
    // An empty one may belong to a rule that is still running.
    if (stat?.isFile() && stat.mtimeMs >= start && stat.size > 0) written[path] = versionOf(path)?.digest ?? '';
  }
  const record = join(recordsIn(build), `${arch}.json`);
  writeFileSync(record, '');
  const began = Math.max(start, ...turns.map(({ times }) => times[1]));
  const turn: Turn = { arch, targets: [...targets], times: [began, statSync(record).mtimeMs], written };
  writeRecord(record, turn);
}

/** Throws if a slice has compiled or linked such a file, or if it is among `inputs`. Others, such as logs, do no harm. */
export function refuseSharedFiles(build: string, inputs: readonly string[] = []): void {
  const turns = readTurns(build);
  if (turns.length < 2) return;
  const read = new Set(
    [...inputs, ...turns.flatMap(({ arch }) => readBy(join(build, arch)))].map((path) => resolve(path)),
  );
  const files = [...new Set([...read].flatMap((path) => (isFile(path) && realPath(path)) || []))];
  const clashes = files
    .map((path) => [relative('', path), writersOf(path, turns, build)] as const)
    .filter(([, slices]) => slices !== '');
  if (clashes.length === 0) return;
  // The next Make then runs those rules again, and judges them as they are by then.
  for (const { arch, targets } of turns)
    for (const path of [...targets, join(recordsIn(build), `${arch}.json`)]) rmSync(path, { force: true });
  throw sharedFileError(clashes, REMEDY);
}

/** The slices that write a file differently, if any do. Outside the project, only its date tells. */
function writersOf(path: string, turns: readonly Turn[], build: string): string {
  const versions = new Set(turns.flatMap(({ written }) => written[path] ?? []));
  const archs = turns.filter(({ written }) => path in written).map(({ arch }) => arch);
  if (versions.size > 1 && versions.has(versionOf(path)?.digest ?? '')) return archs.join(' and ');
  if ([process.cwd(), realPath(build) ?? build].some((folder) => treePath(folder, path) !== undefined)) return '';
  const { mtimeMs } = statSync(path);
  const writer = turns.slice(1).find(({ times: [began, ended] }) => mtimeMs >= began && mtimeMs <= ended);
  return writer ? `${turns[0]?.arch} and ${writer.arch} may` : '';
}

/** The earliest first. */
function readTurns(build: string): Turn[] {
  const names = namesIn(recordsIn(build)).filter((name) => name.endsWith('.json'));
  const turns = names.flatMap((name) => readRecord<Turn>(join(recordsIn(build), name)) ?? []);
  return turns.sort((left, right) => left.times[1] - right.times[1]);
}

/** What the compilers have listed, and the words of the flags, which name linker scripts and libraries. */
function readBy(slice: string): string[] {
  const lists = filesBelow(slice, () => false).filter((path) => /\.(d|flags)$/.test(path));
  return lists
    .flatMap((list) => {
      const text = readFileSync(list, 'utf8');
      if (list.endsWith('.d')) return prerequisites(text);
      const words = text.split(/[\s'",=]+/);
      const after = (flag: string): string[] =>
        words.flatMap((word) => (word.startsWith(flag) ? word.slice(flag.length) : []));
      const libraries = after('-l').flatMap((name) => [`lib${name}.a`, `lib${name}.dylib`]);
      return [...words, ...after('-L').flatMap((folder) => libraries.map((name) => join(folder, name)))];
    })
    .filter((word) => word !== '');
}

/** A slice's folder, or another that xbin.mk fills. */
function isBuildPart(folder: string): boolean {
  return /^(merged|third-party|bundles|stamps)$/.test(basename(folder)) || existsSync(join(folder, 'objects'));
}
