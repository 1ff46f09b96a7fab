import { XbinError } from '../support/errors.js';

/** One word of sh. */
export function quoteSh(text: string): string {
  return /^[\w@%+=:,./-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

/** One path or word of CMake. CMake copies paths unquoted into files of its own, so some cannot be expressed. */
export function quoteCmake(text: string): string {
  const refused = /[;"\\\n\r]|\$(?:ENV|CACHE)?[{<(]/.exec(text)?.[0];
  if (refused !== undefined) {
    throw new XbinError(`${text}: CMake cannot use a path that contains ${JSON.stringify(refused)}. Rename it.`);
  }
  return `"${text.replaceAll('$', '\\$')}"`;
}
