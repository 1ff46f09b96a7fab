import { quoteSh } from './sh.js';
import { unusablePath } from './unusable-path.js';

/** The value of a Make variable that a recipe expands to these words of sh. */
export function quoteMakeWords(words: readonly string[]): string {
  return words.map((word) => asValue(word, quoteSh(word))).join(' ');
}

/** The value of a Make variable that `include` and `$(wildcard)` take for this one path. */
export function quoteMakePath(path: string): string {
  return asValue(path, path.replace(/[ \t*?[]/g, '\\$&'));
}

function asValue(original: string, text: string): string {
  const lineBreak = /[\n\r]/.exec(text)?.[0];
  if (lineBreak) throw unusablePath(original, 'Make', lineBreak);
  // Before a #, and only there, backslashes escape each other.
  return text.replaceAll('$', '$$$$').replace(/(\\*)#/g, '$1$1\\#');
}
