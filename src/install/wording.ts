import { basename, join, sep } from 'node:path';
import { isXbinError, XbinError } from '../support/errors.js';
import { futureRealPath, withSlashes } from '../support/files/paths.js';
import { PREFER_REMEDY } from '../universal/join-slices.js';
import { belowDestdir } from './destdir.js';
import type { Fixed } from './model.js';

/** The user of a build system never sees the staging folder `work`, and settles a conflict in the build file. */
export function reworded(
  error: unknown,
  work: string,
  conflictRemedy: string,
  translate = (message: string): string => message,
): unknown {
  if (!isXbinError(error)) return error;
  const remedy = `${conflictRemedy} If either version will do, give the bundle --prefer ARCH.`;
  const message = translate(error.message.replaceAll(PREFER_REMEDY, remedy));
  return new XbinError(withoutStaging(message, work), { cause: error });
}

/** Each folder in `work` stands for the root of the file system, so what follows it is the installed path. */
export function withoutStaging(text: string, work: string): string {
  const folders = [futureRealPath(work), work].flatMap((folder) => [join(folder, sep), `${withSlashes(folder)}/`]);
  return folders.reduce((rest, folder) => {
    const [before, ...mentions] = rest.split(folder);
    return before + mentions.map((after) => after.replace(/^[\w.-]+/, '')).join('');
  }, text);
}

/** What an install ends with: what the runtimes added, and then one line for each bundle. */
export function summariesOf(fixed: readonly Fixed[], root: string): string[] {
  return [
    ...fixed.flatMap(({ path, added }) => added.map((line) => `${basename(path)}: ${line}`)),
    ...fixed.map(({ path, summary }) => `${belowDestdir(root, path)}: ${summary}`),
  ];
}
