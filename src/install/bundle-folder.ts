import { basename, dirname, extname, join } from 'node:path';
import { isFolder } from '../support/files/paths.js';
import { existsSync } from '../support/files/read.js';
import { belowDestdir } from './destdir.js';
import { outermostApp } from './overlay.js';

/**
 * The outermost app, loadable bundle or framework that an installed path is or lies in. It is moved on its own, so its
 * libraries go inside. Only the stage tells: a module that is installed into Python.framework does not own that.
 */
export function bundleFolder(stage: string, path: string): string | undefined {
  let outermost = outermostApp(path);
  for (let folder = outermost ?? path; dirname(folder) !== folder; folder = dirname(folder)) {
    if (isBundle(belowDestdir(stage, folder))) outermost = folder;
  }
  return outermost;
}

function isBundle(folder: string): boolean {
  const ending = extname(folder);
  if (ending === '.framework') return existsSync(join(folder, basename(folder, ending)));
  if (ending === '.lv2') return isFolder(folder);
  return ending !== '' && isFolder(join(folder, 'Contents'));
}
