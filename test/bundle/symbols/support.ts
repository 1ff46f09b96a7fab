import { mkdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { scratch } from '../../support/files.js';
import { run } from '../../support/run.js';

export function folder() {
  const root = scratch('sym bols');
  return (path = '') => join(root, path);
}

/** Compiles `source` to `path`. `cc` is the compiler with its first flags. */
export function build(cc, path, source, ...flags) {
  mkdirSync(dirname(path), { recursive: true });
  run(cc[0], [...cc.slice(1), '-xc', '-', '-xnone', ...flags, '-o', path], { input: source });
  return path;
}

export const defining = (...names) => names.map((name) => `int ${name}(void) { return 0; }`).join('\n');

/** A function named `caller` that calls each of these. */
export const calling = (names, caller = 'main') =>
  `${names.map((name) => `int ${name}(void);`).join('')} int ${caller}(void) { return ${names.map((name) => `${name}()`).join(' + ')}; }`;

export const faultsOf = (promise) =>
  promise.then(
    ({ faults = [] }) => faults,
    (error) => error.faults ?? Promise.reject(error),
  );
