import { closest } from 'fastest-levenshtein';
import { UsageError } from '../errors.js';
import { spellings } from './synonyms.js';

/** The name among `known` that a user means, in any letter case and by any of its synonyms. */
export function canonicalArch(name: string, known: readonly string[]): string {
  const match = spellings(name).find((each) => known.includes(each));
  if (match !== undefined) return match;
  throw new UsageError(
    `${name} is not an architecture that xbin knows for this file. Did you mean ${closest(name.toLowerCase(), [...known])}?`,
  );
}
