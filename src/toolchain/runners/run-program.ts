import { existsSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { describeFile } from '../../bundle/binaries.js';
import { XbinError } from '../../support/errors.js';
import { makeWorkFolder } from '../../support/files/work-folder.js';
import { findProgram } from '../../support/process/find.js';
import { supervise } from '../../support/process/supervise.js';
import { checkedDeps, sharedLibraryFolders } from '../compilers/deps-and-launcher.js';
import type { Refusal, RequestedSlice, Toolchain, ToolchainOptions } from '../model.js';
import { script as wrapper } from '../render/template.js';
import { searchToolchain } from '../resolve.js';
import { withSysroot } from '../sysroots/choose.js';
import { formatOf, parseTarget } from '../targets/target.js';
import { findRunner, type Runner } from './find-runner.js';

/** The slices as the compiler has them, which adds its sysroot and runtime. Running needs no compiler, though. */
export function runnableSlices(target: string, options: ToolchainOptions, toolchain?: Toolchain): RequestedSlice[] {
  return toolchain?.slices ?? parseTarget(target, options).slices.map((it) => withSysroot(it, options.sysroot ?? []));
}

/** The runner of the slice that runs best here. */
export function bestRunner(slices: readonly RequestedSlice[], isStatic: boolean, deps: string[]): Runner | Refusal {
  const found = slices.map((slice) => findRunner(slice, isStatic, sharedLibraryFolders(slice, deps)));
  const rank = (each: Runner | Refusal): number => ('cause' in each ? 2 : Number(each.name !== 'native'));
  return found.reduce((best, each) => (rank(each) < rank(best) ? each : best));
}

/** Runs a program of the target with this process's standard streams, and gives its exit status. */
export async function runProgram(target: string, options: ToolchainOptions, command: string[]): Promise<number> {
  const [name = '', ...args] = command;
  const found = searchToolchain(target, options);
  const all = runnableSlices(target, options, Array.isArray(found) ? undefined : found);
  const program = findFile(name, all[0]?.os === 'windows');
  const description = describeFile(program);
  const held = description?.slices.filter(({ type }) => type.endsWith('executable')) ?? [];
  const slices = all.filter((it) => description?.format === formatOf(it) && held.some(({ arch }) => arch === it.arch));
  if (slices.length === 0) {
    const actual = description?.slices.map(({ arch, type }) => `${description.format} ${type} for ${arch}`).join(', ');
    throw new XbinError(`${name}: not a program for ${target} (${actual ?? 'not a binary'}). Check it and --target.`);
  }
  const isStatic = held.some(({ type }) => type.startsWith('static'));
  const runner = bestRunner(slices, isStatic, checkedDeps(options.deps ?? []));
  if ('cause' in runner) throw new XbinError(`${name} cannot run here: ${runner.cause}.\n${runner.remedy}`);
  if (runner.name !== 'wine' && process.platform !== 'win32' && (statSync(program).mode & 0o111) === 0) {
    throw new XbinError(`${name}: it is not executable. Run chmod +x on it.`);
  }
  return runThrough(runner, [program, ...args]);
}

/** The working folder comes before PATH, which mostly holds this machine's programs. */
function findFile(name: string, isWindows: boolean): string {
  const names = isWindows ? [`${name}.exe`, name] : [name];
  const here = names.find((path) => existsSync(path) && statSync(path).isFile());
  const found = here ?? findProgram(...names);
  if (!found) throw new XbinError(`${name}: no such program. Check the path.`);
  return resolve(found);
}

/** Through the same script as ctest and meson test, so that all three agree. */
async function runThrough({ tool }: Runner, command: string[]): Promise<number> {
  const folder = makeWorkFolder('xbin-run');
  try {
    const script = join(folder, 'run');
    writeFileSync(script, wrapper(script, tool).text);
    return await supervise([findProgram('/bin/sh') ?? 'sh', script, ...command]);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
