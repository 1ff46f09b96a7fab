// Every program that xbin starts is started here, never through a shell.

import { type ChildProcess, type SpawnOptions, type StdioOptions, spawn } from 'node:child_process';
import type { Options, SyncOptions } from 'execa';
import { XbinError } from '../errors.js';
import { indented } from '../text/words.js';

export interface RunOptions extends Pick<SpawnOptions, 'uid' | 'gid' | 'timeout'> {
  cwd?: string;
  /** Laid over xbin's own variables. */
  env?: NodeJS.ProcessEnv;
  /** Variables of xbin's that the program must not inherit. */
  without?: RegExp;
  /** It is a build tool, for which the settings of the build or install that runs xbin are not meant. */
  isNestedBuild?: boolean;
  /** Without this it has no input, and its output is collected. */
  stdio?: StdioOptions;
}

export interface Finished {
  failed: boolean;
  stdout: string;
  stderr: string;
  /** All that it printed, or else why it failed. */
  output: string;
}

export const ALL_VARIABLES = /^/;

/** Make's jobs are shared through a pipe that Node does not pass on. */
const OUTER_VARIABLES =
  /^(MAKEFLAGS|MFLAGS|MAKELEVEL|DESTDIR|STRIP|CMAKE_INSTALL_MODE|MESON_(INSTALL_\w+|SOURCE_ROOT|BUILD_ROOT)|MESONINTROSPECT|XBIN_MESON_TOOLCHAIN)$/;

const EXECA_OPTIONS = { reject: false, extendEnv: false, stripFinalNewline: false, maxBuffer: 1 << 29 } as const;

/** Loaded on first use: most fixups run no program, and execa takes longer to start than a small one takes. */
function library(): typeof import('execa') {
  return require('execa');
}

function spawnOptions({ env, without, isNestedBuild, stdio, ...others }: RunOptions): SpawnOptions {
  const isDropped = (name: string): boolean => without?.test(name) || (!!isNestedBuild && OUTER_VARIABLES.test(name));
  const inherited = Object.entries(process.env).filter(([name]) => !isDropped(name));
  return { ...others, env: { ...Object.fromEntries(inherited), ...env }, stdio: stdio ?? ['ignore', 'pipe', 'pipe'] };
}

function finished(
  result: { failed: boolean; shortMessage?: string } & Partial<Record<'stdout' | 'stderr' | 'all', unknown>>,
): Finished {
  const [stdout, stderr] = [String(result.stdout ?? ''), String(result.stderr ?? '')];
  const output = String(result.all ?? stdout + stderr).trim() || (result.shortMessage ?? '');
  return { failed: result.failed, stdout, stderr, output };
}

export function runSync(program: string, args: readonly string[], options: RunOptions = {}): Finished {
  return finished(library().execaSync(program, args, { ...spawnOptions(options), ...EXECA_OPTIONS } as SyncOptions));
}

/** For a program that may take minutes. Signals still reach xbin meanwhile, and the program ends when xbin does. */
export async function run(program: string, args: readonly string[], options: RunOptions = {}): Promise<Finished> {
  return finished(
    await library().execa(program, args, { ...spawnOptions(options), ...EXECA_OPTIONS, all: true } as Options),
  );
}

/** Runs a short-lived tool, which must succeed. `failure` words the error from what the tool printed. */
export function runTool(
  program: string,
  args: readonly string[],
  failure: (output: string) => string,
  options?: RunOptions,
): Finished {
  const result = runSync(program, args, options);
  if (result.failed) throw new XbinError(failure(indented(result.output)));
  return result;
}

/**
 * For the programs that a build or an install runs even when it has nothing to do, where execa's start would be a third
 * of the time. `listen` is handed the output as it comes.
 */
export function runOften(
  program: string,
  args: readonly string[],
  { listen, ...options }: RunOptions & { listen?: (text: string) => void } = {},
): Promise<Finished> {
  const child = start(program, args, options);
  const printed = { stdout: '', stderr: '', output: '' };
  for (const stream of ['stdout', 'stderr'] as const) {
    child[stream]?.setEncoding('utf8').on('data', (text: string) => {
      printed[stream] += text;
      printed.output += text;
      listen?.(text);
    });
  }
  return new Promise((resolve, reject) => {
    child.on('error', reject).on('close', (status) => resolve({ failed: status !== 0, ...printed }));
  });
}

/** For a caller that handles the streams and signals itself. */
export function start(
  program: string,
  args: readonly string[],
  options: RunOptions & { detached?: boolean },
): ChildProcess {
  return spawn(program, args, spawnOptions(options));
}
