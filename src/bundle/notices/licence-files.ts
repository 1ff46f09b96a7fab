import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { namesIn } from '../../support/files/if-readable.js';
import { isFile } from '../../support/files/paths.js';
import { readFileSync } from '../../support/files/read.js';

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
