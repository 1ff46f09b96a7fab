import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('..', import.meta.url));

/** Compilers and real inputs live here, so that installing xbin from git does not pull them in. */
export const cache = join(root, '.cache');

/** The folder that holds one registry package of the cache, given as NAME@VERSION. */
export const cachedPackage = (spec) => join(cache, spec.replace(/^@/, '').replaceAll('/', '-'));
