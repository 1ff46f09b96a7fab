import { closest } from 'fastest-levenshtein';
import { UsageError } from './errors.js';

const SYNONYMS = [
  ['arm64', 'aarch64'],
  ['x86_64', 'amd64', 'x64', 'x86-64'],
  ['i386', 'i686', 'x86'],
  ['armv7', 'armhf'],
];

/** The name among `known` that a user means, in any letter case and by any of its synonyms. */
export function canonicalArch(name: string, known: readonly string[]): string {
  const lower = name.toLowerCase();
  const names = [lower, ...(SYNONYMS.find((group) => group.includes(lower)) ?? [])];
  const match = names.find((each) => known.includes(each));
  if (match !== undefined) return match;
  throw new UsageError(
    `${name} is not an architecture that xbin knows for this file. Did you mean ${closest(lower, [...known])}?`,
  );
}

export function isSameArch(found: string, wanted: string): boolean {
  try {
    return canonicalArch(found, [wanted]) === wanted;
  } catch {
    return false;
  }
}
