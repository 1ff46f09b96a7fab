import { spawnSync } from 'node:child_process';
import { accessSync, constants, existsSync, statSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import { XbinError } from '../errors.js';
import { LISTING } from '../files/markers.js';
import { indented } from '../text/words.js';

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** Without the folders that `env.sh` adds: a wrapper must never wrap itself, or another toolchain's. */
export function pathFolders(path = process.env.PATH ?? ''): string[] {
  const folders = path.split(delimiter).filter((folder) => folder !== '');
  const isGenerated = (folder: string): boolean =>
    /[\\/](bin|shims[\\/]\w+)$/.test(folder) && existsSync(folder.replace(/(bin|shims[\\/]\w+)$/, LISTING));
  return folders.map((folder) => resolve(folder)).filter((folder) => !isGenerated(folder));
}

/** The first of `names` that can be run: a name is looked for on PATH, and a path is taken as it is. */
export function findProgram(...names: string[]): string | undefined {
  const folders = (process.env.PATH ?? '').split(delimiter).filter((folder) => folder !== '');
  const endings = process.platform === 'win32' ? ['.exe', ''] : [''];
  const places = (name: string): string[] =>
    /[\\/]/.test(name) ? [name] : folders.map((folder) => join(folder, name));
  const found = names
    .flatMap(places)
    .flatMap((path) => endings.map((ending) => path + ending))
    .find(isExecutable);
  return found && resolve(found);
}

const LLVM_VERSIONS = Array.from({ length: 17 }, (_, index) => 30 - index);

/** Debian and Ubuntu put LLVM's tools on PATH under versioned names only. */
export function llvmNames(tool: string): string[] {
  return [tool, ...LLVM_VERSIONS.map((version) => `${tool}-${version}`)];
}

/** Runs a short-lived tool. `failure` words the error from what the tool printed. */
export function runTool(program: string, args: readonly string[], failure: (output: string) => string): string {
  const { status, stdout, stderr, error } = spawnSync(program, args, {
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 'pipe'],
    maxBuffer: 1 << 26,
  });
  if (status === 0) return stdout;
  throw new XbinError(failure(indented(error?.message ?? `${stdout}${stderr}`)));
}
