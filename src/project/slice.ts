import { hash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { XbinError } from '../support/errors.js';
import { readTree } from '../support/files/tree.js';
import type { SliceToolchain } from '../toolchain/model.js';
import type { Project, SliceBuild, SliceFolders } from './model.js';
import { checkStage } from './result/installed.js';
import type { Invocation } from './steps/process.js';
import { StepRunner } from './steps/run-step.js';
import { writeSliceToolchain } from './steps/slice-toolchain.js';
import { mirrorParents, stateOf, syncCopy } from './steps/source-copy.js';

export interface BuiltSlice {
  /** The folder that stands for the prefix. */
  installed: string;
  toolchain: string;
  folders: SliceFolders;
  /** Builds what is out of date. */
  check?: Invocation;
  warnings: string[];
}

/** Build systems read these once, or do not notice a change. */
const FLAG_VARIABLES = /^((C|CXX|CPP|OBJC|AS|LD)FLAGS|LIBS|PKG_CONFIG_PATH|CMAKE_(PREFIX_PATH|GENERATOR))$/;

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
  const clearStage = (): void => {
    rmSync(stage, { recursive: true, force: true });
    mkdirSync(stage, { recursive: true });
  };
  if (!isConfigured) rmSync(folder, { recursive: true, force: true });
  clearStage();
  const root = join(folder, 'source');
  const { copy, original } = system.isMakeBased
    ? { copy: root, original: folders.source }
    : mirrorParents(folders.source, root);
  syncCopy(project.files, copy, join(folder, 'source.json'));

  const own = { top: folder, root, original, copy, build: join(folder, 'build') };
  const runner = new StepRunner(project, slice, own, signal);
  const toolchain = join(folder, 'toolchain');
  const build: SliceBuild = {
    ...{ toolchain, source: copy, build: own.build, stage, prefix, deps: folders.deps, slice, args, jobs, clearStage },
    isStatic: project.toolchain.static,
    variables: writeSliceToolchain(project, slice, toolchain),
    run: runner.run,
    note: (text) => observer.note(text),
  };
  const hadPrefix = existsSync(prefix);
  if (!isConfigured) {
    await system.configure?.(build);
    writeFileSync(stamp, settings);
  }
  await system.compileAndInstall(build);
  if (!hadPrefix && existsSync(prefix)) {
    throw new XbinError(
      `${prefix}: the project ignored DESTDIR, and made this folder on this machine. Remove it, and correct the ` +
        'install rule. Where bubblewrap is installed, xbin blocks such a write.',
    );
  }
  const warnings = [...runner.warnings, ...checkStage(stage, prefix, slice)];
  observer.step(slice.arch, 'done');
  return { installed: join(stage, prefix), toolchain, folders: own, check: runner.lastBuild, warnings };
}

/** When any of this changes the slice starts anew, as no build system notices all of it. */
function settingsOf({ system, toolchain, folders, files, args }: Project, slice: SliceToolchain): string {
  const flags = Object.entries(process.env).filter(([name]) => FLAG_VARIABLES.test(name));
  const deps = folders.deps.map((folder) => [...readTree(folder)].map(([path, entry]) => [path, stateOf(entry)]));
  const rules = system.isMakeBased
    ? [...system.markers, 'Configure'].flatMap((name) => files.get(name) ?? []).map(stateOf)
    : [];
  const { version } = toolchain.compiler;
  const { source, work } = folders;
  return hash(
    'sha256',
    JSON.stringify([system.markers, rules, source, work, args, slice, version, flags.sort(), deps]),
  );
}
