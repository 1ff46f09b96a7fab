import { createHash } from 'node:crypto';
import { existsSync, rmSync, statSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { readRecord, writeRecord } from '../install/build-folder/stamps.js';
import { packagePath } from '../support/host/package-root.js';
import type { BuildOptions, BuildResult } from './model.js';
import { stateOfPaths } from './state.js';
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
const VOLATILE_VARIABLES = /^(_|OLDPWD|SHLVL|MAKEFLAGS|MFLAGS)$/;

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
  writeRecord(join(work, RECORD), build);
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
  const last = readRecord<LastBuild>(join(work, RECORD));
  if (last?.request !== requestOf(source, options)) return undefined;
  if (last.inputs.some(({ paths, state }) => stateOfPaths(paths) !== state)) return undefined;
  const endings = await Promise.all(last.checks.map((check) => runLogged(check, signal).catch(() => 'did not run')));
  signal.throwIfAborted();
  return endings.some(Boolean) || stateOfPaths(last.outputs.paths, false) !== last.outputs.state
    ? undefined
    : last.result;
}
