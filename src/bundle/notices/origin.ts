import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { namesIn } from '../../support/files/if-readable.js';
import { isFile } from '../../support/files.js';

/** The package that a file came with. */
export interface Origin {
  name: string;
  version?: string;
  /** What says so, such as `dpkg`. */
  source: string;
  /** Its licence files on this machine. */
  texts: string[];
  /** Licences that those refer to, and that many packages share. */
  shared?: string[];
}

/** Tells the origin of those among `files` that it has a record of. `root` is the target's root folder. */
export type Catalogue = (files: readonly string[], root: string) => Map<string, Origin>;

/** A catalogue that goes by each file's own path. */
export function eachFile(originOf: (file: string) => Origin | undefined): Catalogue {
  return (files) => {
    const origins = files.map((file) => [file, originOf(file)] as const);
    return new Map(origins.filter((pair): pair is [string, Origin] => pair[1] !== undefined));
  };
}

const LICENCE_NAME =
  /^(licen[cs]es?|copying\d*(v\d)?|copyright|notice|unlicense)([._-].*)?$|[._-]licen[cs]e(\.(txt|md))?$/i;

export function isLicenceName(name: string): boolean {
  return LICENCE_NAME.test(name);
}

export function filesIn(folder: string): string[] {
  return namesIn(folder)
    .map((name) => join(folder, name))
    .filter(isFile);
}

/** The files that their name shows to be a licence, and those in a folder of such a name. */
export function licencesIn(folder: string): string[] {
  const named = namesIn(folder).filter(isLicenceName);
  return named.map((name) => join(folder, name)).flatMap((path) => (isFile(path) ? [path] : filesIn(path)));
}

/** Others wrote these files, so none is refused: what is neither UTF-8 nor marked as UTF-16 is read as Windows-1252. */
export function readText(path: string): string {
  const bytes = path.endsWith('.gz') ? gunzipSync(readFileSync(path)) : readFileSync(path);
  const marked = { fffe: 'utf-16le', feff: 'utf-16be' }[bytes.toString('hex', 0, 2)];
  let text: string;
  try {
    text = new TextDecoder(marked ?? 'utf-8', { fatal: true }).decode(bytes);
  } catch {
    text = new TextDecoder('windows-1252').decode(bytes);
  }
  return text.replace(/\r\n?/g, '\n');
}
