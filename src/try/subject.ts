import { realpathSync, statSync } from 'node:fs';
import { basename, dirname, join, parse, resolve } from 'node:path';
import { readElfImages } from '../loader/elf/image.js';
import { XbinError } from '../support/errors.js';
import { isFolder, realPath } from '../support/files/paths.js';
import { treePath } from '../support/files/tree.js';
import type { Subject } from './model.js';

const PROGRAM_FOLDERS = ['bin', 'sbin', 'libexec'];

/** The bundle is the folder above `bin/`, or the one that the program's search paths span. */
export function findSubject(path: string): Subject {
  const real = realPath(path);
  if (real === undefined) throw new XbinError(`${path}: no such program. Give its path, such as dist/bin/NAME.`);
  if (isFolder(real))
    throw new XbinError(`${path} is a folder. Give the program in it, such as ${join(path, 'bin/NAME')}.`);
  if (!statSync(real).isFile()) throw new XbinError(`${path}: this is not a file. Give a program.`);
  const home = dirname(real);
  let bundle = PROGRAM_FOLDERS.includes(basename(home)) ? dirname(home) : home;
  for (const entry of readElfImages(real)[0]?.searchPaths ?? []) {
    const subpath = /^\$\{?ORIGIN\}?(\/.*)/s.exec(entry)?.[1];
    const folder = subpath === undefined ? undefined : resolve(home + subpath);
    while (folder !== undefined && isFolder(folder) && treePath(bundle, folder) === undefined) bundle = dirname(bundle);
  }
  if ([parse(bundle).root, '/usr', '/usr/local'].includes(bundle)) {
    throw new XbinError(
      `${path} is installed on this machine, and in no bundle. Make one: xbin fixup ${path} --out dist`,
    );
  }
  // A program may go by the name that it is called by.
  const named = join(realpathSync.native(dirname(resolve(path))), basename(path));
  return { program: treePath(bundle, named) === undefined ? real : named, bundle };
}
