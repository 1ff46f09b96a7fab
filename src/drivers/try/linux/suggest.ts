import { existsSync, readdirSync } from 'node:fs';
import { join, posix } from 'node:path';
import { unlessAbsent } from '../../../loader/sysroot.js';
import { isFolder } from '../../../support/files.js';
import { isWithin } from '../../../support/tree.js';
import type { Suggestion } from '../model.js';
import type { InstalledLibraries } from './libraries.js';
import { isNoise, isOptional, type Part, partAround } from './parts.js';
import type { LookUps } from './trace.js';

const LIBRARY = /\.so(\.\d+)*$/;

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
  const foundByName = new Map<string, [path: string, at: number][]>();
  for (const [path, at] of found) {
    const name = posix.basename(path);
    if (isWithin(path, moved) || LIBRARY.test(name))
      foundByName.set(name, [...(foundByName.get(name) ?? []), [path, at]]);
  }
  const suggestions = new Map<string, Suggestion>();
  for (const [path, at] of missed) {
    const name = posix.basename(path);
    if (found.has(path) || linked.includes(name) || installed.isLeftToSystem(name)) continue;
    const original = originalOf(path, setting);
    const part =
      original === undefined || isNoise(original) ? undefined : partAround(original, [bundle, process.cwd()]);
    if (original === undefined || !part) continue;
    const tail = original === part.path ? `/${name}` : original.slice(part.path.length);
    // The search went on, and ended well.
    if (foundByName.get(name)?.some(([other, when]) => other.endsWith(tail) && (when > at || LIBRARY.test(name))))
      continue;
    const key = installed.locateData(part.path);
    const suggestion = suggestions.get(key) ?? suggestionFor(part, path, setting);
    if (!suggestion) continue;
    suggestion.missed.push(path);
    suggestions.set(key, suggestion);
  }
  // What is optional comes up only if nothing else explains a failure.
  const all = [...suggestions.values()];
  const shipped = all.filter(({ missed }) => !missed.every(isOptional));
  return shipped.length > 0 || !setting.hasFailed ? shipped : all;
}

/** The path under which the system has what was missed at `path`. */
function originalOf(path: string, { moved, installed }: Setting): string | undefined {
  const { dir, base } = posix.parse(path);
  // The loader would have gone on to the folders of its configuration.
  const isSearch = LIBRARY.test(base) && installed.folders.includes(dir);
  const folder = isSearch ? installed.find(base)?.folder : undefined;
  if (folder !== undefined) return posix.join(folder, base);
  // A program that looks relative to itself was installed under some prefix.
  const places = isWithin(path, moved)
    ? ['/usr/local', '/usr'].map((prefix) => prefix + path.slice(moved.length))
    : [path];
  return places.find((place) => existsSync(installed.locateData(place)));
}

function suggestionFor(part: Part, missed: string, { bundle, moved, installed }: Setting): Suggestion | undefined {
  // By the name that it was asked for, which the copy has to keep.
  const name = posix.basename(part.path);
  const source = installed.locateData(part.path, false);
  const isRelative = isWithin(missed, moved);
  const common = { source, needsPointer: !isRelative, missed: [] };
  if (isWithin(source, bundle)) return { ...common, destination: posix.relative(bundle, source) };
  const destination = isRelative ? part.path.replace(/^\/usr(\/local)?\//, '') : part.destination;
  if (existsSync(join(bundle, destination)) && !isRelative) return { ...common, destination };

  const names = isFolder(source) ? (unlessAbsent(() => readdirSync(source)) ?? []) : undefined;
  if (names?.length === 0) return undefined;
  const isModule = (names ?? [name]).every((each) => LIBRARY.test(each) || each.endsWith('.la'));
  if (isModule && (!isRelative || destination === `lib/${name}`)) {
    const byName = installed.folders.includes(posix.dirname(missed)) && !names;
    return {
      ...common,
      flag: '--plugin',
      value: source,
      destination: `lib/${name}`,
      needsPointer: !isRelative && !byName,
    };
  }
  const isDefault = destination === `share/${name}` && !source.includes('=');
  return { ...common, flag: '--data', value: isDefault ? source : `${source}=${destination}`, destination };
}
