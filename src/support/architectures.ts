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
  const match = spellings(name).find((each) => known.includes(each));
  if (match !== undefined) return match;
  throw new UsageError(
    `${name} is not an architecture that xbin knows for this file. Did you mean ${closest(name.toLowerCase(), [...known])}?`,
  );
}

export function isSameArch(found: string, wanted: string): boolean {
  return spellings(found).includes(wanted);
}

/** Whether it is the architecture that Node runs as. */
export function isHostArch(arch: string): boolean {
  return isSameArch({ ia32: 'i686', arm: 'armv7' }[process.arch as string] ?? process.arch, arch);
}

function spellings(name: string): string[] {
  const lower = name.toLowerCase();
  return [lower, ...(SYNONYMS.find((group) => group.includes(lower)) ?? [])];
}
