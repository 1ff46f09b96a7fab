import { existsSync } from 'node:fs';
import { join, posix } from 'node:path';
import { namesIn } from '../../support/files/if-readable.js';
import { isFolder } from '../../support/files/paths.js';
import { isWithin } from '../../support/files/tree.js';
import { addTo } from '../../support/lists.js';
import type { Suggestion } from '../model.js';
import type { InstalledLibraries } from './libraries.js';
import { isNoise, isOptional, type Part, partAround } from './parts.js';
import type { LookUps } from './trace.js';

const LIBRARY = /\.so(\.\d+)*$/;
const PREFIXES = ['/usr/local', '/usr'];

interface Setting {
  bundle: string;
  /** Where the program saw the bundle. */
  moved: string;
  installed: InstalledLibraries;
  /** The missing libraries that it links, which fixup brings without a flag. */
  linked: readonly string[];
  hasFailed: boolean;
}

/** The flags that bring in what the program missed, never found elsewhere, and would have found on this machine. */
export function suggest({ found, missed }: LookUps, setting: Setting): Suggestion[] {
  const { bundle, moved, installed, linked } = setting;
  const wasFound = finder(found, moved);
  const ownFinds = [...found.keys()].filter((path) => isWithin(path, moved));
  const isInUse = ({ destination }: Suggestion): boolean =>
    ownFinds.some((path) => path.startsWith(`${moved}/${destination}/`));
  const suggestions = new Map<string, Suggestion>();
  const likelyNeeded = new Set<Suggestion>();
  for (const [path, at] of missed) {
    const name = posix.basename(path);
    if (found.has(path) || linked.includes(name) || installed.isLeftToSystem(name)) continue;
    const original = originalOf(path, setting);
    if (original === undefined || isNoise(original)) continue;
    const whole = partAround(original, [bundle, process.cwd()]);
    if (!whole || wasFound(original, whole, at)) continue;
    const isRelative = isWithin(path, moved);
    const part = isRelative ? firstAbsent(original, posix.relative(moved, path), whole, bundle) : whole;
    const key = installed.locateData(part.path);
    const suggestion = suggestions.get(key) ?? suggestionFor(part, path, setting);
    if (!suggestion || (!suggestion.flag && isInUse(suggestion))) continue;
    suggestion.missed.push(path);
    suggestions.set(key, suggestion);
    // A program that probes for a folder near itself has mostly other places to look.
    const real = installed.locateData(original);
    if (!isOptional(original) && !isOptional(real) && !(isRelative && isFolder(real))) likelyNeeded.add(suggestion);
  }
  // The others come up only if nothing else explains a failure.
  return [...(likelyNeeded.size > 0 || !setting.hasFailed ? likelyNeeded : suggestions.values())];
}

/** Tells whether the program got from another place what it missed, in its call number `at`, of a part. */
function finder(found: LookUps['found'], moved: string): (path: string, part: Part, at: number) => boolean {
  const byName = new Map<string, [path: string, at: number][]>();
  for (const [path, at] of found) {
    const name = posix.basename(path);
    if (isWithin(path, moved) || LIBRARY.test(name)) addTo(byName, name, [path, at]);
  }
  return (path, part, at) => {
    const withPart = path.slice(posix.dirname(part.path).length);
    const withinPart = path.slice(part.path.length) || withPart;
    // Under another folder's name it counts only as the end of the same search.
    const isSame = ([other, when]: [string, number]): boolean =>
      other.endsWith(withPart) || (other.endsWith(withinPart) && (when > at || LIBRARY.test(path)));
    return byName.get(posix.basename(path))?.some(isSame) ?? false;
  };
}

/** The path under which the system has what was missed at `path`. */
function originalOf(path: string, { moved, installed }: Setting): string | undefined {
  const { dir, base } = posix.parse(path);
  // The loader would have gone on to the folders of its configuration.
  const isSearch = LIBRARY.test(base) && installed.folders.includes(dir);
  const folder = isSearch ? installed.find(base)?.folder : undefined;
  if (folder !== undefined) return posix.join(folder, base);
  // A program that looks relative to itself was installed under some prefix.
  const places = isWithin(path, moved) ? PREFIXES.map((prefix) => prefix + path.slice(moved.length)) : [path];
  return places.find((place) => existsSync(installed.locateData(place)));
}

/** What was missed at `wanted` in the bundle goes to that very place, without covering what is there already. */
function firstAbsent(original: string, wanted: string, whole: Part, bundle: string): Part {
  const prefix = original.slice(0, -wanted.length);
  let destination = wanted;
  while (prefix + destination !== whole.path && !existsSync(join(bundle, posix.dirname(destination))))
    destination = posix.dirname(destination);
  return { path: prefix + destination, destination };
}

function suggestionFor(part: Part, missed: string, { bundle, moved, installed }: Setting): Suggestion | undefined {
  // By the name that it was asked for, which the copy has to keep.
  const source = installed.locateData(part.path, false);
  const name = posix.basename(source);
  const { destination } = part;
  const common = { source, destination, needsPointer: !isWithin(missed, moved), missed: [] };
  if (isWithin(source, bundle)) return { ...common, destination: posix.relative(bundle, source) };
  if (existsSync(join(bundle, destination))) return common;

  const content = isFolder(source) ? namesIn(source) : undefined;
  if (content?.length === 0) return undefined;
  const isCode = (content ?? [name]).every((each) => LIBRARY.test(each) || each.endsWith('.la'));
  if (isCode && (common.needsPointer || destination === `lib/${name}`)) {
    const isByName = !content && installed.folders.includes(posix.dirname(missed));
    const needsPointer = common.needsPointer && !isByName;
    return { ...common, flag: '--plugin', value: source, destination: `lib/${name}`, needsPointer };
  }
  const isDefault = destination === `share/${name}` && !source.includes('=');
  return { ...common, flag: '--data', value: isDefault ? source : `${source}=${destination}`, destination };
}
