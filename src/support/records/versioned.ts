// Every file that xbin stores for a later run says which format it has. Those of formats 1 and 2 do not.

import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { XbinError } from '../errors.js';

export const FORMAT_VERSION = 3;

/** Why a file of this version cannot be read, if it is too new. */
export function newerFormat(version: unknown): string | undefined {
  if (!(Number(version) > FORMAT_VERSION)) return undefined;
  return `a newer xbin wrote it, in format version ${version}, and this one reads up to version ${FORMAT_VERSION}`;
}

export function refuseNewerFormat(path: string, version: unknown, alternative = 'delete that file'): void {
  const cause = newerFormat(version);
  if (cause) throw new XbinError(`${path}: ${cause}. Update xbin, or ${alternative}.`);
}

/** What an earlier run noted in a build folder or in the cache. One that is damaged counts as absent. */
export function readRecord<Content extends object>(path: string): Content | undefined {
  let stored: unknown;
  try {
    stored = existsSync(path) ? JSON.parse(readFileSync(path, 'utf8').trimStart()) : undefined;
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
  }
  if (typeof stored !== 'object' || stored === null) return undefined;
  if (Array.isArray(stored)) return stored as Content;
  const { version, list, ...fields } = stored as { version?: unknown; list?: unknown };
  refuseNewerFormat(path, version, 'start from a new build folder');
  return (list ?? fields) as Content;
}

/** By renaming: the old one may be root's, from an install with sudo. */
export function writeRecord(path: string, content: object): void {
  const fields = Array.isArray(content) ? { list: content } : content;
  writeFileSync(`${path}.new`, JSON.stringify({ version: FORMAT_VERSION, ...fields }));
  renameSync(`${path}.new`, path);
}
