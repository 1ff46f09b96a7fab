import { XbinError } from '../../support/errors.js';

/** One word of sh. */
export function quoteSh(text: string): string {
  return /^[\w@%+=:,./-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

/** Names the folder that is at fault, not the file that xbin wanted below it. */
export function unusablePath(path: string, tool: string, piece: string): XbinError {
  const end = path.indexOf('/', path.indexOf(piece) + piece.length);
  const folder = end < 0 ? path : path.slice(0, end);
  return new XbinError(
    `${folder}: ${tool} cannot use a path that contains ${JSON.stringify(piece)}. Rename it, or choose another place.`,
  );
}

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
