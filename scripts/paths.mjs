import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('..', import.meta.url));

/** Compilers and real inputs live here, so that installing xbin from git does not pull them in. */
export const cache = join(root, '.cache');

/** The folder that holds one registry package of the cache, given as NAME@VERSION. */
export const cachedPackage = (spec) => join(cache, spec.replace(/^@/, '').replaceAll('/', '-'));

export const isOnPath = (program) =>
  process.env.PATH.split(delimiter).some((folder) => existsSync(join(folder, program)));

const LLVM_FOLDERS = ['/usr/lib/llvm-19/bin', '/opt/homebrew/opt/llvm/bin', '/usr/local/opt/llvm/bin', '/usr/bin'];

/** Where the tests find clang, lld and LLVM's readers. */
export const llvmFolder = process.env.XBIN_TEST_LLVM ?? LLVM_FOLDERS.find((folder) => existsSync(folder));
