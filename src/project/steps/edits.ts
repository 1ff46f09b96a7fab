// Decides which edits of the source a slice's own rules can be trusted with. Any other makes it start anew.

import { readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { isFile } from '../../support/files/paths.js';
import type { Tree } from '../../support/files/tree.js';
import { isSameEntry, readEntry } from '../../support/files/tree.js';
import type { Project } from '../model.js';
import { filesRead } from './reads.js';
import { stateOf } from './source-copy.js';

/** What a slice's build folder was configured with, and which files of the source each step has read. */
export interface SliceRecord {
  settings: Record<string, string>;
  /** Absent if the file system does not show reads. */
  reads?: { configure: string[]; build: string[] };
  /** Edited files that the build has to read again. If it does not, its rules lack a dependency. */
  awaited: string[];
}

const SOURCE = /\.(c|cc|cpp|cxx|c\+\+|m|mm|s)$/i;
const HEADER = /\.(h|hh|hpp|hxx|h\+\+|inl|ipp|tpp)$/i;
/** No build looks for these: version control's own files, and those of editors and the Finder. */
const INCIDENTAL = /(^|\/)(\.(git|hg|svn|idea|vscode|cache)\/.*|\.DS_Store|\.#[^/]*|#[^/]*#|\.[^/]*\.sw\w|[^/]*~)$/;

/** The edited files that the build has read, or why it has to start anew. `earlier` are the states of the copy's files. */
export function judgeEdits(
  project: Project,
  copy: string,
  earlier: ReadonlyMap<string, string>,
  { reads }: SliceRecord,
): string[] | string {
  const { files, folders, system, args } = project;
  const shown = (path: string): string => join(folders.source, path);
  const gone = [...earlier.keys()].find((path) => !files.has(path) && !INCIDENTAL.test(path));
  if (gone !== undefined) return `${shown(gone)} is gone`;
  // A rule that a compiler writes names every header. Of handwritten ones, nothing is known.
  const followsHeaders =
    !system.isMakeBased || (files.has('Makefile.am') && !args.includes('--disable-dependency-tracking'));
  const [byConfigure, byBuild] = [
    new Set(reads?.configure),
    new Set([...(reads?.build ?? []), ...filesRead(files, copy)]),
  ];
  const edited: string[] = [];
  for (const [path, entry] of files) {
    const was = earlier.get(path);
    if (was === stateOf(entry) || ((was === undefined || !reads) && INCIDENTAL.test(path))) continue;
    // A look in vain, or through a pattern, leaves no trace.
    if (was === undefined) return `${shown(path)} has appeared`;
    if (entry.type !== 'file' || !isFile(join(copy, path))) return `${shown(path)} has changed`;
    if (
      (reads && !byBuild.has(path)) ||
      isSameEntry(readEntry(join(copy, path)), { ...entry, mode: entry.mode | 0o200 })
    )
      continue;
    const isCode = followsHeaders
      ? SOURCE.test(path) || HEADER.test(path)
      : SOURCE.test(path) && !isIncluded(files, path);
    if (byConfigure.has(path)) return `${shown(path)} has changed, and the configure step reads it`;
    // Two commands may read it, of which only one has a rule for it.
    if (!isCode) return `${shown(path)} has changed, and the project's rules may not follow that`;
    edited.push(path);
  }
  return edited;
}

function isIncluded(files: Tree, path: string): boolean {
  const name = posix.basename(path);
  return [...files].some(([each, entry]) => {
    const text =
      entry.type === 'file' && (SOURCE.test(each) || HEADER.test(each)) ? readFileSync(entry.source, 'latin1') : '';
    return (
      text.includes(name) && (text.match(/^\s*#\s*(include|import).*/gm) ?? []).some((line) => line.includes(name))
    );
  });
}
