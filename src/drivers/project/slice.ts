import { hash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { XbinError } from '../../support/errors.js';
import { findProgram } from '../../support/programs.js';
import { readTree, type Tree } from '../../support/tree.js';
import type { SliceToolchain, Toolchain } from '../../toolchain/model.js';
import type { Folders } from './folders.js';
import { checkStage } from './installed.js';
import type { BuildSystem, Observer, SliceBuild } from './model.js';
import { logTail, runLogged } from './process.js';
import { writeSliceToolchain } from './slice-toolchain.js';
import { mirrorParents, stateOf, syncCopy } from './source-copy.js';

/** What all slices of a build share. */
export interface Project {
  system: BuildSystem;
  toolchain: Toolchain;
  folders: Folders;
  files: Tree;
  prefix: string;
  args: string[];
  observer: Observer;
}

export interface BuiltSlice {
  /** The folder that stands for the prefix. */
  installed: string;
  toolchain: string;
  warnings: string[];
}

const SHOWN_LINES = 30;
/** Build systems read these once, or do not notice a change. */
const FLAG_VARIABLES = /^((C|CXX|CPP|OBJC|AS|LD)FLAGS|LIBS|PKG_CONFIG_PATH|CMAKE_(PREFIX_PATH|GENERATOR))$/;
/** An outer make's job server and variables are not for this build. */
const OUTER_VARIABLES = { MAKEFLAGS: undefined, MFLAGS: undefined, MAKELEVEL: undefined, DESTDIR: undefined };
const NOT_FOUND = /not (found|find)/i;
const DEPS_HINT = 'If it lacks a library, build that for the same target, and name the result with --deps.';
const PACKAGES: Record<string, string> = { autoreconf: 'autoconf, automake and libtool' };

/** Builds one slice in a folder of its own, and installs it there. */
export async function buildSlice(
  project: Project,
  slice: SliceToolchain,
  jobs: number,
  signal: AbortSignal,
): Promise<BuiltSlice> {
  const { system, folders, prefix, args, observer } = project;
  // By its triple, which a merge recognises where a script has recorded a path.
  const folder = join(folders.work, slice.triple);
  const stamp = join(folder, 'configured');
  const settings = settingsOf(project, slice);
  const isConfigured = existsSync(stamp) && readFileSync(stamp, 'utf8') === settings;

  observer.step(slice.arch, 'copy');
  const stage = join(folder, 'stage');
  rmSync(isConfigured ? stage : folder, { recursive: true, force: true });
  mkdirSync(stage, { recursive: true });
  const root = join(folder, 'source');
  const { copy, original } = system.isMakeBased
    ? { copy: root, original: folders.source }
    : mirrorParents(folders.source, root);
  syncCopy(project.files, copy, join(folder, 'source.json'));

  const run: SliceBuild['run'] = async (step, command, variables) => {
    const [program = ''] = command;
    if (basename(program) === program && !findProgram(program))
      throw new XbinError(`The project needs ${program}, which is not on PATH. Install ${PACKAGES[program] ?? 'it'}.`);
    const log = join(folder, `${step}.log`);
    const env = { ...process.env, ...OUTER_VARIABLES, PWD: copy, ...variables };
    const running = runLogged({ command, cwd: copy, env, log }, signal);
    observer.step(slice.arch, step, log);
    const ending = await running;
    if (ending === undefined) return log;
    // Errors name the user's own files, not their copies.
    const ownPaths = (line: string): string =>
      line
        .replaceAll(copy, () => folders.source)
        .replaceAll(`..${copy.slice(folder.length)}`, () => folders.source)
        .replaceAll(root, () => original);
    const tail = logTail(log, SHOWN_LINES).map((line) => `  ${ownPaths(line)}`);
    const logs = [log, ...(step === 'configure' ? [join(copy, 'config.log')].filter(existsSync) : [])];
    const hint = step === 'configure' && tail.some((line) => NOT_FOUND.test(line)) ? `\n${DEPS_HINT}` : '';
    throw new XbinError(
      `the ${slice.arch} slice failed in its ${step} step: ${basename(program)} ${ending}\n\n` +
        `${tail.join('\n')}\n\nThe rest is in ${logs.join(' and ')}${hint}`,
    );
  };

  const toolchain = join(folder, 'toolchain');
  const variables = writeSliceToolchain(project, slice, toolchain);
  const places = { toolchain, source: copy, build: join(folder, 'build'), stage, prefix, deps: folders.deps };
  const build: SliceBuild = { ...places, isStatic: project.toolchain.static, slice, args, jobs, variables, run };
  if (!isConfigured) {
    await system.configure?.(build);
    writeFileSync(stamp, settings);
  }
  await system.compileAndInstall(build);
  const warnings = checkStage(stage, prefix, slice);
  observer.step(slice.arch, 'done');
  return { installed: join(stage, prefix), toolchain, warnings };
}

/** When any of this changes the slice starts anew, as no build system notices all of it. */
function settingsOf({ system, toolchain, folders, files, args }: Project, slice: SliceToolchain): string {
  const flags = Object.entries(process.env).filter(([name]) => FLAG_VARIABLES.test(name));
  const deps = folders.deps.map((folder) => [...readTree(folder)].map(([path, entry]) => [path, stateOf(entry)]));
  const rules = system.isMakeBased ? system.markers.flatMap((name) => files.get(name) ?? []).map(stateOf) : [];
  const { version } = toolchain.compiler;
  const { source, work } = folders;
  return hash(
    'sha256',
    JSON.stringify([system.markers, rules, source, work, args, slice, version, flags.sort(), deps]),
  );
}
