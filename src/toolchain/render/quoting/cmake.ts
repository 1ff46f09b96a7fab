import { unusablePath } from './unusable-path.js';

/** One path or word of CMake. CMake copies paths unquoted into files of its own and Ninja's, so some are refused. */
export function quoteCmake(text: string): string {
  const refused = /[;"|\\\n\r]|\$(?:ENV|CACHE)?[{<(]/.exec(text)?.[0] ?? unmatchedBracket(text);
  if (refused !== undefined) throw unusablePath(text, 'CMake', refused);
  // Where a project asks for old policies, or for none, @NAME@ is a variable too.
  return `"${text.replace(/[$@]/g, '\\$&')}"`;
}

/** In a CMake list, such a bracket joins its item to all that follow. */
export function unmatchedBracket(text: string): string | undefined {
  const surplus = text.split('[').length - text.split(']').length;
  if (surplus === 0) return undefined;
  return surplus > 0 ? '[' : ']';
}
