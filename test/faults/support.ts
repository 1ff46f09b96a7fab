import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { app, dylib, framework } from '../support/apple.js';
import { program, sharedLibrary } from '../support/elf.js';
import { scratch, writeFiles } from '../support/files.js';

/** Small bundles that a fixup has to copy into, edit and, on macOS, seal. Each gives the bundle's path. */
export const BUNDLES = {
  'a macOS app': (root) => {
    const needs = [dylib(join(root, 'deps/liba.dylib')), framework(join(root, 'deps/Kit.framework'))];
    return writeFiles(app(join(root, 'My.app'), { needs }), { 'Contents/Resources/r': 'r' });
  },
  'a Linux prefix': (root) => {
    const needs = ['a', 'b'].map((name) => sharedLibrary(join(root, `deps/lib${name}.so`)));
    for (const name of ['one', 'two']) program(join(root, 'stage/bin', name), { needs, runpath: join(root, 'deps') });
    return join(root, 'stage');
  },
};

/** A copy of a bundle, alone in a new folder. */
export function copyOf(bundle) {
  const folder = scratch();
  const path = join(folder, bundle.split('/').at(-1));
  cpSync(bundle, path, { recursive: true, verbatimSymlinks: true });
  return { folder, path };
}
