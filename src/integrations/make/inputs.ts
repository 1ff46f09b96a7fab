// What a bundle is made of, as xbin.mk has written it down in the slices' folders.

import { dirname, join, resolve } from 'node:path';
import { linkedFolders } from '../../install/build-folder/linked.js';
import { optimises } from '../../install/build-folder/optimisation.js';
import { existsSync, readFileSync } from '../../support/files/read.js';

/** `list` has one slice's link flags. */
export function foldersOfFlags(list: string): string[] {
  const flags = readFileSync(list, 'utf8')
    .replace(/^(-[LF])\n/gm, '$1')
    .split('\n');
  const folders = flags
    .flatMap((flag) => /^(?:-[LF]|[-/](?:libpath|LIBPATH):)(.+)/.exec(flag)?.[1] ?? [])
    .map((folder) => resolve(folder));
  const files = flags.filter((flag) => /^[^-]/.test(flag)).map((file) => resolve(file));
  return linkedFolders(
    files,
    folders.flatMap((folder) => [folder, join(folder, '../bin')]),
  );
}

/** Those of the project's programs and libraries that a slice has compiled without optimisation. */
export function unoptimisedParts(lists: readonly string[], parts: readonly string[]): string[] {
  const flagFiles = (part: string): string[] =>
    lists.flatMap((list) => ['C', 'CXX'].map((language) => join(dirname(list), 'objects', part, `${language}.flags`)));
  const isUnoptimised = (file: string): boolean =>
    existsSync(file) && !optimises(readFileSync(file, 'utf8').split(/\s+/));
  return parts.filter((part) => flagFiles(part).some(isUnoptimised));
}
