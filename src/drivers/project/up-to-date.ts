import { createHash } from 'node:crypto';
import {
  existsSync,
  lstatSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { delimiter, join } from 'node:path';
import { packagePath } from '../../support/package-root.js';
import type { BuildOptions, BuildResult } from './model.js';
import { type Invocation, runLogged } from './steps/process.js';

/** What a finished build leaves, so that the next can tell that there is nothing to do without loading the rest. */
interface LastBuild {
  request: string;
  /** Files and folders that the result was made from, and their state when they were read. */
  inputs: { paths: string[]; state: string }[];
  /** The slices' build folders and `--out`. */
  outputs: { paths: string[]; state: string };
  checks: Invocation[];
  result: BuildResult;
}

const RECORD = 'last-build.json';
/** Large, or changed by a look alone. */
const UNWATCHED = /^(node_modules|objects|lfs|\.ninja_(log|deps|lock)|meson-logs)$/;
const OTHERS_RESULTS = ['.xbin-work', '.xbin-build', '.xbin-files', 'CMakeCache.txt', 'meson-private'];
const VOLATILE_VARIABLES = /^(_|OLDPWD|SHLVL|MAKEFLAGS|MFLAGS)$/;

/** A digest of everything below `paths`. Folders with the results of a build count only if they are named. */
export function stateOfPaths(paths: readonly string[], followsLinks = true): string {
  const digest = createHash('sha256');
  const seen = new Set<string>();
  const visit = (path: string, isTop: boolean): void => {
    const stat = lstatSync(path, { throwIfNoEntry: false });
    if (stat?.isDirectory()) {
      const names = readdirSync(path);
      if (!isTop && followsLinks && OTHERS_RESULTS.some((name) => names.includes(name))) return;
      digest.update(`${path}/\0`);
      const isWatched = (name: string): boolean =>
        !UNWATCHED.test(name) || (/^(objects|lfs)$/.test(name) && !path.includes('/.git'));
      for (const name of names.filter(isWatched)) visit(`${path}/${name}`, false);
      return;
    }
    digest.update(`${path} ${stat?.size} ${stat?.mtimeMs} ${stat?.ctimeMs}\0`);
    const target = stat?.isSymbolicLink() && (followsLinks || isTop) && existsSync(path) && realpathSync(path);
    // A link to a folder far above would lead through the whole machine.
    if (!target || seen.has(target) || path.startsWith(`${target}/`) || target === '/') return;
    seen.add(target);
    visit(target, isTop);
  };
  try {
    for (const path of paths) visit(path, true);
  } catch {
    // What cannot be read cannot be vouched for.
    digest.update(String(Math.random()));
  }
  return digest.digest('hex');
}

/** All that the user has asked for, and with which xbin. */
export function requestOf(source: string, options: BuildOptions): string {
  const variables = Object.entries(process.env).filter(([name]) => !VOLATILE_VARIABLES.test(name));
  // A folder's time changes when a tool is installed there.
  const places = [packagePath('dist/xbin.cjs'), ...(process.env.PATH ?? '').split(delimiter)];
  const times = places.map((path) => (existsSync(path) ? statSync(path).mtimeMs : 0));
  const request = [source, process.cwd(), { ...options, json: undefined }, variables.sort(), times];
  return createHash('sha256').update(JSON.stringify(request)).digest('hex');
}

export function recordBuild(work: string, build: LastBuild): void {
  writeFileSync(join(work, RECORD), JSON.stringify(build));
}

export function forgetBuild(work: string): void {
  rmSync(join(work, RECORD), { force: true });
}

/** The last result, if nothing that it depends on has changed and each slice's build tool finds nothing to do. */
export async function unchangedResult(
  work: string,
  source: string,
  options: BuildOptions,
  signal: AbortSignal,
): Promise<BuildResult | undefined> {
  const last = readRecord(work);
  if (last?.request !== requestOf(source, options)) return undefined;
  if (last.inputs.some(({ paths, state }) => stateOfPaths(paths) !== state)) return undefined;
  const endings = await Promise.all(last.checks.map((check) => runLogged(check, signal).catch(() => 'did not run')));
  signal.throwIfAborted();
  return endings.some(Boolean) || stateOfPaths(last.outputs.paths, false) !== last.outputs.state
    ? undefined
    : last.result;
}

function readRecord(work: string): LastBuild | undefined {
  try {
    return JSON.parse(readFileSync(join(work, RECORD), 'utf8'));
  } catch {
    return undefined;
  }
}
