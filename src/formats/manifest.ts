// A bundle's manifest says what xbin has put there, for which programs and from where.

import { posix } from 'node:path';
import type { Fault } from '../support/fault.js';
import { below, relativePath } from '../support/files/tree.js';
import { FORMAT_VERSION, newerFormat } from '../support/records/versioned.js';
import { compareText } from '../support/text/words.js';

/** Below a prefix, from which its paths start. */
export const MANIFEST = 'share/xbin-deployed.json';

/** The names of the parts that are no runtime's. */
export const LIBRARIES = 'libraries';
export const SEARCHED = '--search';
export const PLUGINS = '--plugin';
export const DATA = '--data';
export const USER_VARIABLES = '--env';
export const NOTICES = '--notices';
export const SETTINGS = 'variables';

/** One line of the file that the library in native/ reads. */
export interface Variable {
  /**
   * `export` is a `set` that the bundle's scripts inherit. `default` yields to the user's value, and `existing` also
   * needs the file that it names.
   */
  verb: 'set' | 'export' | 'default' | 'prepend' | 'existing';
  name: string;
  /** `{bundle}` stands for the bundle's folder. */
  value: string;
}

/** The sources of each file, by tree path: none for one that xbin makes, and one for each group of slices. */
export type Copies = Map<string, string[]>;

/** What one runtime or option has put into a bundle. */
export interface Part {
  name: string;
  /** The programs that it is there for, or the libraries if there is no program. Format 2 does not tell. */
  owners: string[];
  /** A folder, such as a framework, stands for all that is in it. */
  binaries: Copies;
  /** A folder here is an empty one. */
  files: Copies;
  variables: Variable[];
  /** The options that chose a runtime's files. */
  options: string[];
  /** The programs that have to load the library which sets the variables. */
  programs: string[];
}

export function newPart(name: string, fields: Partial<Part> = {}): Part {
  const nothing = { owners: [], variables: [], options: [], programs: [] };
  return { binaries: new Map(), files: new Map(), ...nothing, ...fields, name };
}

export function isLibraries({ name }: Part): boolean {
  return name === LIBRARIES || name === SEARCHED;
}

export function isRuntime({ name }: Part): boolean {
  return !name.startsWith('--') && name !== LIBRARIES && name !== SETTINGS;
}

export function copiesIn({ binaries, files }: Part): [string, string[]][] {
  return [...binaries, ...files];
}

/** The part with only the files that `pick` gives sources for. */
export function mapCopies(part: Part, pick: (path: string, sources: string[]) => string[] | undefined): Part {
  const mapped = (copies: Copies): Copies =>
    new Map(
      [...copies].flatMap(([path, sources]): [string, string[]][] => {
        const picked = pick(path, sources);
        return picked ? [[path, picked]] : [];
      }),
    );
  return { ...part, binaries: mapped(part.binaries), files: mapped(part.files) };
}

/** Makes one of the parts that have the same name and owners, leaves out the empty ones, and puts the rest in order. */
export function joinParts(parts: readonly Part[]): Part[] {
  const union = <T>(left: readonly T[], right: readonly T[]): T[] => [
    ...new Map([...left, ...right].map((item) => [JSON.stringify(item), item])).values(),
  ];
  const joined = new Map<string, Part>();
  for (const part of parts.filter((each) => copiesIn(each).length + each.variables.length + each.programs.length > 0)) {
    const owners = part.owners.toSorted();
    const key = [part.name, ...owners].join('\0');
    const sum = joined.get(key) ?? newPart(part.name, { owners });
    for (const kind of ['binaries', 'files'] as const)
      for (const [path, sources] of part[kind]) sum[kind].set(path, union(sum[kind].get(path) ?? [], sources));
    sum.variables = union(sum.variables, part.variables);
    for (const kind of ['options', 'programs'] as const) sum[kind] = union(sum[kind], part[kind]).sort();
    joined.set(key, sum);
  }
  return [...joined].sort(([left], [right]) => compareText(left, right)).map(([, part]) => part);
}

export function manifestText(prefix: string, parts: readonly Part[]): string {
  const fromPrefix = (path: string): string => relativePath(prefix, path);
  const stored = (copies: Copies): object =>
    Object.fromEntries(
      [...copies]
        .sort(([left], [right]) => compareText(left, right))
        .map(([path, sources]) => [fromPrefix(path), sources.length === 1 ? sources[0] : sources]),
    );
  const entries = joinParts(parts).map(({ name, owners, binaries, files, variables, options, programs }) => {
    const paths = { owners: owners.map(fromPrefix), programs: programs.map(fromPrefix) };
    const fields = Object.entries({ ...paths, options, binaries: stored(binaries), files: stored(files), variables });
    return { name, ...Object.fromEntries(fields.filter(([, value]) => Object.keys(value).length > 0)) };
  });
  return `${JSON.stringify({ version: FORMAT_VERSION, parts: entries }, undefined, 1)}\n`;
}

/** The parts in the text of the manifest of `prefix`. One that cannot be read has none, and adds to `faults`. */
export function parseManifest(prefix: string, text: string, faults: Fault[]): Part[] {
  const fail = (cause: string, remedy: string): Part[] => {
    faults.push({ kind: 'runtime', subject: below(prefix, MANIFEST), archs: [], cause, remedy });
    return [];
  };
  try {
    const stored = JSON.parse(text.trimStart());
    const newer = newerFormat(stored.version);
    if (newer) return fail(newer, 'Update xbin, or make the bundle anew in an empty folder.');
    if (stored.version !== undefined) return stored.parts.map((part: StoredPart) => parsePart(prefix, part));
    // Format 2 has the parts by their names, and lists of files without sources.
    return Object.entries<Record<'binaries' | 'files', string[]> & Pick<Part, 'variables'>>(stored).map(
      ([name, part]) => {
        const [binaries, files] = [part.binaries, part.files].map((paths) =>
          Object.fromEntries(paths.map((path) => [path, []])),
        );
        return parsePart(prefix, { name, binaries, files, variables: part.variables });
      },
    );
  } catch (error) {
    if (!(error instanceof SyntaxError || error instanceof TypeError)) throw error;
    return fail('this record is damaged', 'Make the bundle anew, in an empty folder.');
  }
}

type StoredPart = Partial<Omit<Part, 'binaries' | 'files'> & Record<'binaries' | 'files', object>>;

/** A manifest may have come with a download, so nothing in it is trusted. */
function parsePart(prefix: string, stored: StoredPart): Part {
  const text = (value: unknown): string => {
    if (typeof value !== 'string' || value.includes('\0')) throw new TypeError('no text');
    return value;
  };
  const inTree = (subpath: unknown): string => {
    const path = posix.join(prefix, text(subpath));
    if (/^(\/|\.\.?(\/|$))|\/$/.test(path)) throw new TypeError('outside the bundle');
    return path;
  };
  const copies = (files: object = {}): Copies =>
    new Map(Object.entries(files).map(([path, sources]) => [inTree(path), [sources].flat().map(text)]));
  const { owners = [], programs = [], options = [], variables = [] } = stored;
  return newPart(text(stored.name), {
    owners: owners.map(inTree),
    programs: programs.map(inTree),
    options: options.map(text),
    binaries: copies(stored.binaries),
    files: copies(stored.files),
    variables: variables.map(({ verb, name, value }) => ({
      verb: text(verb) as typeof verb,
      name: text(name),
      value: text(value),
    })),
  });
}

/** The prefix that a tree path is the manifest of, if it is one. */
export function prefixOfManifest(path: string): string | undefined {
  return `/${path}`.endsWith(`/${MANIFEST}`)
    ? path.slice(0, Math.max(0, path.length - MANIFEST.length - 1))
    : undefined;
}
