import {
  chmodSync,
  constants,
  copyFileSync,
  existsSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  rmSync,
  statSync,
  symlinkSync,
} from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { withFile } from '../../formats/reader.js';
import { namesIn } from '../../support/files/if-readable.js';
import { RESULT_MARKERS } from '../../support/files/markers.js';
import { realPath } from '../../support/files/paths.js';
import {
  type Entry,
  folderOf,
  isWithin,
  readTree,
  relativizeLinks,
  type Tree,
  treePath,
} from '../../support/files/tree.js';
import { noteContent } from '../../support/files/walk.js';
import { unobserved } from '../../support/records/observations.js';
import { readRecord, writeRecord } from '../../support/records/versioned.js';
import { plainName } from '../folders.js';
import { markUnread } from './reads.js';

/** Large, and only read by a build, so the copy links to them. The rest of .git is copied: `git describe` writes. */
const LINKED = /(^|\/)(node_modules|\.git\/(modules\/.+\/)?(objects|lfs))$/;
const LEFTOVER =
  /(^|\/)(config\.(status|cache)|CMakeCache\.txt|CMakeFiles|autom4te\.cache|\.libs|\.deps|[^/]+\.l[oa])$/;
/** ELF, Mach-O, PE and archives. */
const COMPILED = /^(7f454c46|c[ef]faedfe|cafebabe|4d5a|213c6172)/;
const LONG_AGO = new Date('1980-01-01');
const MIRRORED_PARENTS = 3;

/** The files of a project, without what earlier builds have left among them. */
export function readSource(source: string): Tree {
  const wasConfigured = existsSync(join(source, 'config.status'));
  const links: Tree = new Map();
  const tree = readTree(source, (path) => {
    const full = join(source, path);
    const stat = lstatSync(full);
    if (LINKED.test(path)) links.set(path, { type: 'link', target: full });
    if (LINKED.test(path) || LEFTOVER.test(path)) return false;
    if (stat.isDirectory()) return !RESULT_MARKERS.some((marker) => existsSync(join(full, marker)));
    return (stat.isFile() || stat.isSymbolicLink()) && !(wasConfigured && existsSync(`${full}.in`));
  });
  // `ar r` would add to an archive of the host's objects, and keep its format.
  const objects = [...tree.keys()].filter((path) => path.endsWith('.o'));
  for (const path of tree.keys())
    if (path.endsWith('.a') && objects.some((object) => isWithin(object, folderOf(path)))) tree.delete(path);
  relativizeLinks(source, tree);
  for (const [path, entry] of tree) {
    const target = entry.type === 'link' ? resolve(source, folderOf(path), entry.target) : source;
    if (treePath(source, target) !== undefined) continue;
    links.set(path, { type: 'link', target });
    // A link to a folder far above would lead through the whole machine.
    if (treePath(realPath(target) ?? target, source) === undefined) noteContent(target);
  }
  return new Map([...tree, ...links]);
}

/**
 * Makes the copy's parent folders look like the source's, for a project such as `build/cmake` that reads `../../lib`.
 * Returns the path for the copy, and the real folder that `root` stands for.
 */
export function mirrorParents(source: string, root: string): { copy: string; original: string } {
  const chain = [source];
  for (let top = source; chain.length <= MIRRORED_PARENTS && dirname(top) !== top; top = dirname(top))
    chain.unshift(dirname(top));
  let copy = root;
  for (const folder of chain.slice(1)) {
    const own = plainName(basename(folder));
    mkdirSync(copy, { recursive: true });
    const taken = new Set([own, '.git', ...readdirSync(copy)]);
    for (const name of unobserved(() => namesIn(dirname(folder))))
      if (!taken.has(name)) symlinkSync(join(dirname(folder), name), join(copy, name));
    copy = join(copy, own);
  }
  return { copy, original: chain[0] ?? source };
}

/** The state of each path of the source when it was last copied. */
export function copiedStates(stateFile: string): Map<string, string> {
  return new Map(readRecord<[string, string][]>(stateFile));
}

/** Brings the copy up to date with the source. What the build has made or changed there stays. */
export function syncCopy(tree: Tree, copy: string, stateFile: string): void {
  const earlier = copiedStates(stateFile);
  const state = new Map([...tree].map(([path, entry]) => [path, stateOf(entry)]));
  // Innermost first: a folder may have become a link, which nothing is removed through.
  for (const [path, was] of [...earlier].reverse())
    if (state.get(path) !== was) rmSync(join(copy, path), { recursive: true, force: true });
  mkdirSync(copy, { recursive: true });
  for (const [path, entry] of tree) {
    if (earlier.get(path) === state.get(path)) continue;
    const to = join(copy, path);
    mkdirSync(entry.type === 'folder' ? to : dirname(to), { recursive: true });
    if (entry.type !== 'folder') rmSync(to, { recursive: true, force: true });
    if (entry.type === 'link') symlinkSync(entry.target, to);
    else if (entry.type === 'file') {
      copyFileSync(entry.source, to, constants.COPYFILE_FICLONE);
      chmodSync(to, entry.mode | 0o200);
      markUnread(to, timeOfCopy(entry.source, earlier.size === 0));
    }
  }
  writeRecord(stateFile, [...state]);
}

export function stateOf(entry: Entry): string {
  if (entry.type !== 'file') return entry.type === 'link' ? `link to ${entry.target}` : 'folder';
  const { size, mtimeMs, ctimeMs } = statSync(entry.source);
  return `${size} ${mtimeMs} ${ctimeMs}`;
}

/**
 * The first copy keeps the order of the times, so that generated files stay current. A later one is new, even if an
 * older file was put back. Compiled files may be for the host: they are made older than any source of theirs.
 */
function timeOfCopy(source: string, isFirst: boolean): number | undefined {
  if (COMPILED.test(withFile(source, (file) => file.peek(4).toString('hex')))) return LONG_AGO.getTime();
  return isFirst ? statSync(source).mtimeMs : undefined;
}
