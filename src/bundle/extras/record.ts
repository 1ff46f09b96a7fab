import { join, posix } from 'node:path';
import type { Fault } from '../../support/fault.js';
import { realPath } from '../../support/files/paths.js';
import { existsSync, readFileSync } from '../../support/files/read.js';
import { below, fileAt, folderOf, follow, relativePath, type Tree } from '../../support/files/tree.js';
import { compareText, count } from '../../support/text/words.js';
import type { Layout } from '../model/layout.js';
import type { Variable } from '../model/variables.js';

/** What one runtime or option has put into a bundle, by tree path. */
export interface Part {
  binaries: string[];
  files: string[];
  variables: Variable[];
}

/** By the name of the runtime or option. */
export type Parts = Map<string, Part>;

/** Below a prefix, from which its paths start. It tells `verify` and later fixups what no header does. */
export const RECORD = 'share/xbin-deployed.json';

/** The parts that are no runtime's. */
export const DATA = '--data';
export const USER_VARIABLES = '--env';
export const SETTINGS = 'variables';

const MAX_NAMED = 5;

export function recordText(prefix: string, parts: Parts): string {
  const subpaths = (paths: readonly string[]): string[] =>
    [...new Set(paths)].map((path) => relativePath(prefix, path)).sort();
  const entries = [...parts]
    .sort(([left], [right]) => compareText(left, right))
    .map(([name, { binaries, files, variables }]) => [
      name,
      { binaries: subpaths(binaries), files: subpaths(files), variables },
    ]);
  return `${JSON.stringify(Object.fromEntries(entries), undefined, 1)}\n`;
}

/** `source` is the file that holds the record of `prefix`. */
export function readRecord(prefix: string, source: string, faults: Fault[]): Parts {
  const inTree = (subpath: string): string => {
    const path = posix.join(prefix, subpath);
    if (/^(\/|\.\.?(\/|$))|\0/.test(path)) throw new TypeError('outside the bundle');
    return path;
  };
  const checked = ({ verb, name, value }: Variable): Variable => {
    if (![verb, name, value].every((text) => typeof text === 'string')) throw new TypeError('no variable');
    return { verb, name, value };
  };
  try {
    const stored: Record<string, Part> = JSON.parse(readFileSync(source, 'utf8').trimStart());
    return new Map(
      Object.entries(stored).map(([name, { binaries, files, variables }]) => [
        name,
        { binaries: binaries.map(inTree), files: files.map(inTree), variables: variables.map(checked) },
      ]),
    );
  } catch (error) {
    if (!(error instanceof SyntaxError || error instanceof TypeError)) throw error;
    const remedy = 'Make the bundle anew, in an empty folder.';
    faults.push({
      kind: 'runtime',
      subject: below(prefix, RECORD),
      archs: [],
      cause: 'this record is damaged',
      remedy,
    });
    return new Map();
  }
}

export function goneFaults(name: string, part: Part, exists: (path: string) => boolean): Fault[] {
  const gone = [...part.binaries, ...part.files].filter((path) => !exists(path));
  const [subject, ...others] = gone;
  if (subject === undefined) return [];
  const more = others.length > MAX_NAMED ? [`and ${count(others.length - MAX_NAMED, 'more file')}`] : [];
  const accept = name === SETTINGS ? '' : name === DATA ? ', with its --data' : `, or do without: --no-runtime ${name}`;
  return [
    {
      kind: 'runtime',
      subject,
      archs: [],
      cause: `it was deployed for ${name}, and is gone${others.length > 0 ? ', as are:' : ''}`,
      details: [...others.slice(0, MAX_NAMED), ...more],
      remedy: `Run the fixup that made the bundle again${accept}.`,
    },
  ];
}

/** Checks that what fixup has deployed is still there. */
export function checkDeployed({ root, lone, selection }: Layout, tree: Tree, faults: Fault[]): void {
  if (selection) return;
  // Only a part of a lone binary's folder is in the tree.
  const exists = (path: string): boolean =>
    follow(tree, path)?.exists === true || (lone !== undefined && existsSync(join(root, path)));
  const prefixes =
    lone === undefined
      ? [...tree.keys()].filter((path) => `/${path}`.endsWith(`/${RECORD}`)).map((path) => folderOf(folderOf(path)))
      : new Set(['', folderOf(lone)]);
  for (const prefix of prefixes) {
    const path = below(prefix, RECORD);
    const source = fileAt(tree, path)?.source ?? (lone === undefined ? undefined : realPath(join(root, path)));
    for (const [name, part] of source === undefined ? [] : readRecord(prefix, source, faults))
      faults.push(...goneFaults(name, part, exists));
  }
}
