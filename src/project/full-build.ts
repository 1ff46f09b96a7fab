import { availableParallelism } from 'node:os';
import { noteContent, withContent } from '../support/files/walk.js';
import { ignoreFolder, noteChange, noteOutput } from '../support/records/observations.js';
import { resolveToolchain } from '../toolchain/resolve.js';
import { foreignDepsWarnings } from '../toolchain/targets/built-for.js';
import { renderToolchain } from '../toolchain/write.js';
import { configuredPrefix, detectSystems, SYSTEMS } from './detect.js';
import { chooseFolders, claimWorkFolder, plainDeps } from './folders.js';
import type { BuildOptions, Built, Observer, Project } from './model.js';
import { finish } from './result/finish.js';
import { recordedPaths } from './result/output.js';
import { type BuiltSlice, buildSlice } from './slice.js';
import { installedFromOutside } from './steps/outside-inputs.js';
import { readSource } from './steps/source-copy.js';

const BUILD_LOG = /[\\/](\.ninja_(log|deps|lock)$|meson-logs([\\/]|$))/;

/** Takes every step. */
export async function fullBuild(
  source: string,
  options: BuildOptions,
  observer: Observer,
  signal: AbortSignal,
): Promise<Built> {
  const [name, ...others] = detectSystems(source, options.system);
  const system = SYSTEMS[name];
  const prefix = configuredPrefix(system, options.args);
  const toolchain = resolveToolchain(options.target, options);
  const { target, compiler } = toolchain;
  const folders = chooseFolders(source, target, system, options);
  for (const folder of [folders.out, folders.work]) ignoreFolder(folder);
  recordedPaths(folders.out);
  // A path that the slices' toolchains cannot hold is refused before the build folder is made.
  renderToolchain(toolchain, folders.work);

  const archs = toolchain.slices.map(({ arch }) => arch);
  observer.start({
    system: name,
    others,
    target,
    compiler: `${compiler.name} ${compiler.version}, ${compiler.reason}`,
    archs,
  });
  claimWorkFolder(folders.work);
  noteChange(folders.work);
  const deps = system.isMakeBased ? plainDeps(folders) : folders.deps;
  const hasLinks = deps.some((folder) => !folders.deps.includes(folder));
  const project = {
    system,
    others,
    toolchain: hasLinks ? resolveToolchain(options.target, { ...options, deps }) : toolchain,
    folders: { ...folders, deps },
    files: readSource(source),
    prefix,
    args: options.args,
    observer,
  };
  const slices = await buildSlices(project, options.jobs ?? availableParallelism(), signal);
  const finished = await finish(project, slices, options, signal);
  const warnings = [
    ...toolchain.warnings,
    ...foreignDepsWarnings(toolchain),
    ...slices.flatMap((slice) => slice.warnings),
    ...finished.warnings,
  ];
  const result = {
    path: folders.out,
    target,
    system: name,
    archs,
    buildDir: folders.work,
    warnings: [...new Set(warnings)],
    summary: finished.summary,
  };
  for (const slice of slices) installedFromOutside(slice.folders).forEach(noteContent);
  const outputs = [folders.out, ...slices.flatMap((slice) => [slice.folders.copy, slice.folders.build])];
  // A build tool rewrites its logs even when it has nothing to do.
  for (const path of outputs.flatMap(withContent)) if (!BUILD_LOG.test(path)) noteOutput(path);
  return { result, checks: slices.flatMap(({ check }) => check ?? []) };
}

/** Shares `jobs` among the slices. The first failure stops the others. */
async function buildSlices(project: Project, jobs: number, interrupt: AbortSignal): Promise<BuiltSlice[]> {
  const failure = new AbortController();
  const signal = AbortSignal.any([interrupt, failure.signal]);
  const { slices } = project.toolchain;
  const waiting = slices.entries();
  const built: BuiltSlice[] = [];
  const lanes = Math.min(jobs, slices.length);
  const work = async (lane: number): Promise<void> => {
    const share = Math.ceil((jobs - lane) / lanes);
    for (const [index, slice] of waiting) built[index] = await buildSlice(project, slice, share, signal);
  };
  await Promise.all(Array.from({ length: lanes }, (_, lane) => work(lane).catch((error) => failure.abort(error))));
  signal.throwIfAborted();
  return built;
}
