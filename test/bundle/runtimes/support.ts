import { mkdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'vitest';
import { fixup, verify } from '../../../src/index.js';
import { scratch } from '../../support/files.js';
import { run } from '../../support/run.js';

/** Gives the paths in a new folder whose name has a space. */
export function folder() {
  const root = scratch('my app');
  return (path = '') => join(root, path);
}

export function compile(path, source, flags = [], compiler = 'gcc') {
  mkdirSync(dirname(path), { recursive: true });
  run(compiler, ['-xc', '-', '-xnone', ...flags, '-o', path], { input: source });
  return path;
}

export const flagsOf = (name) => run('pkg-config', ['--cflags', '--libs', name]).trim().split(/\s+/);

export const namesIn = ({ runtimes }) => runtimes.map(({ name }) => name);

/** The bundle verifies, and a fixup without flags leaves it alone. */
export async function expectFinished(path) {
  expect((await verify(path)).faults).toEqual([]);
  expect(await fixup(path)).toMatchObject({ changed: [], runtimes: [] });
}

/** The text of a cache of gdk-pixbuf's loaders or GTK's input methods. */
export const moduleCache = (...paths) =>
  `# Made in /build\n${paths.map((path) => `${JSON.stringify(path)}\n"svg" 6 "gdk-pixbuf" "SVG" "LGPL"\n"svg" ""\n`).join('\n')}`;

export const libtoolArchive = (name, folder) => `dlname='${name}'\ninstalled=yes\nlibdir='${folder}'\n`;

/** Calls each function, so that the linker keeps its library. */
export const calling = (functions, body = '') =>
  `${functions.map((name) => `void ${name}(void);`).join('')}\nint main(int argc, char **argv) { ${functions.map((name) => `${name}();`).join('')} ${body} }`;
