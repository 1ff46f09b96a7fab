import { existsSync, mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { XbinError } from '../support/errors.js';
import { isFile } from '../support/files/paths.js';
import { stampOf } from '../support/files/stamp.js';
import { readTree } from '../support/files/tree.js';
import { notePath } from '../support/records/observations.js';
import type { TaskRequest } from '../support/records/receipt.js';
import { digestsOf, explain, requestChange, variablesIn } from '../support/records/receipt.js';
import { readRecord, writeRecord } from '../support/records/versioned.js';
import { installedFiles } from '../toolchain/installed-files.js';
import type { SliceToolchain } from '../toolchain/model.js';
import type { Project, SliceBuild, SliceFolders } from './model.js';
import { checkStage } from './result/installed.js';
import type { SliceRecord } from './steps/edits.js';
import { judgeEdits } from './steps/edits.js';
import { filesInArguments } from './steps/outside-inputs.js';
import type { Invocation } from './steps/process.js';
import { filesRead, markUnread, showsReads } from './steps/reads.js';
import { StepRunner } from './steps/run-step.js';
import { writeSliceToolchain } from './steps/slice-toolchain.js';
import { copiedStates, mirrorParents, stateOf, syncCopy } from './steps/source-copy.js';

export interface BuiltSlice {
  arch: string;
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

/** Builds one slice in a folder of its own, and installs it there. `anew` is a reason to distrust what is in that. */
export async function buildSlice(
  project: Project,
  slice: SliceToolchain,
  jobs: number,
  signal: AbortSignal,
  anew?: string,
): Promise<BuiltSlice> {
  const { system, folders, files, prefix, args, observer } = project;
  // By its triple, which a merge recognises where a script has recorded a path.
  const folder = join(folders.work, slice.triple);
  const [recordFile, stateFile] = [join(folder, 'slice.json'), join(folder, 'source.json')];
  const root = join(folder, 'source');
  const placeCopy = (): { copy: string; original: string } =>
    system.isMakeBased ? { copy: root, original: folders.source } : mirrorParents(folders.source, root);
  observer.step(slice.arch, 'copy');
  const settings = settingsOf(project, slice);
  const last = readRecord<SliceRecord>(recordFile);
  const judge = (record: SliceRecord): string[] | string =>
    requestChange(record.settings, settings) ?? judgeEdits(project, placeCopy().copy, copiedStates(stateFile), record);
  const edits = anew ?? (last ? judge(last) : 'no earlier build has got past its configure step');
  if (typeof edits === 'string') {
    explain(`the ${slice.arch} slice starts anew`, edits);
    rmSync(recordFile, { force: true });
    rmSync(folder, { recursive: true, force: true });
  }
  const kept =
    last && typeof edits !== 'string' ? { ...last, awaited: [...new Set([...last.awaited, ...edits])] } : undefined;
  if (kept) writeRecord(recordFile, kept);

  const stage = join(folder, 'stage');
  const clearStage = (): void => {
    rmSync(stage, { recursive: true, force: true });
    mkdirSync(stage, { recursive: true });
  };
  clearStage();
  const { copy, original } = placeCopy();
  syncCopy(files, copy, stateFile);

  const own = { top: folder, root, original, copy, build: join(folder, 'build') };
  const runner = new StepRunner(project, slice, own, signal);
  const toolchain = join(folder, 'toolchain');
  let read: Set<string> | undefined;
  const run: SliceBuild['run'] = (step, ...rest) => {
    if (step === 'install') read ??= filesRead(files, copy);
    return runner.run(step, ...rest);
  };
  const build: SliceBuild = {
    ...{ toolchain, source: copy, build: own.build, stage, prefix, deps: folders.deps, slice, args, jobs, clearStage },
    isStatic: project.toolchain.static,
    variables: writeSliceToolchain(project, slice, toolchain),
    run,
    note: (text) => observer.note(text),
  };
  const hadPrefix = existsSync(prefix);
  if (!kept) await system.configure?.(build);
  const configure = kept || !showsReads(folder) ? undefined : [...filesRead(files, copy)];
  const record = kept ?? {
    settings: digestsOf(settings),
    reads: configure && { configure, build: configure },
    awaited: [],
  };
  writeRecord(recordFile, record);
  try {
    await system.compileAndInstall(build);
  } finally {
    read ??= filesRead(files, copy);
    if (record.reads) writeRecord(recordFile, noteReads(record, read));
    // What only the install copies needs no new build when it changes.
    for (const path of filesRead(files, copy))
      if (!read.has(path) && isFile(join(copy, path))) markUnread(join(copy, path));
  }
  const missed = record.reads && record.awaited.find((path) => !read?.has(path));
  if (missed !== undefined)
    return buildSlice(
      project,
      slice,
      jobs,
      signal,
      `${join(folders.source, missed)} has changed, and no rule of the project followed`,
    );
  if (!hadPrefix && existsSync(prefix)) {
    throw new XbinError(
      `${prefix}: the project ignored DESTDIR, and made this folder on this machine. Remove it, and correct the ` +
        'install rule. Where bubblewrap is installed, xbin blocks such a write.',
    );
  }
  const warnings = [...runner.warnings, ...checkStage(stage, prefix, slice)];
  observer.step(slice.arch, 'done');
  return {
    arch: slice.arch,
    installed: join(stage, prefix),
    toolchain,
    folders: own,
    check: runner.lastBuild,
    warnings,
  };
}

function noteReads(record: SliceRecord, read: ReadonlySet<string>): SliceRecord {
  const { configure = [], build = [] } = record.reads ?? {};
  const awaited = record.awaited.filter((path) => !read.has(path));
  return { ...record, reads: { configure, build: [...new Set([...build, ...read])] }, awaited };
}

/** When any of this changes the slice starts anew, as no build system notices all of it. */
function settingsOf({ system, toolchain, folders, args }: Project, slice: SliceToolchain): TaskRequest {
  const outside = [...installedFiles(slice), ...filesInArguments(args)];
  for (const path of outside) notePath('files', path);
  const contentOf = (folder: string): unknown => [...readTree(folder)].map(([path, entry]) => [path, stateOf(entry)]);
  return {
    'the build system': system.markers,
    'a folder of the build': [folders.source, folders.work],
    'what follows --': args,
    'the toolchain': [slice, toolchain.compiler.version],
    ...variablesIn((name) => FLAG_VARIABLES.test(name)),
    ...Object.fromEntries(outside.map((path) => [path, stampOf(path)])),
    ...Object.fromEntries(folders.deps.map((folder) => [`the content of ${folder}`, contentOf(folder)])),
  };
}
