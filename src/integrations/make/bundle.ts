import { cpSync, existsSync, mkdirSync, realpathSync, renameSync, rmSync, utimesSync } from 'node:fs';
import { basename, dirname, extname, join, posix, resolve } from 'node:path';
import { describeFile } from '../../bundle/binaries.js';
import { fixBundles } from '../../install/fix.js';
import type { Bundle, Fixed, ProjectFolders } from '../../install/model.js';
import type { BundleOptions } from '../../install/options.js';
import { splitAppOptions } from '../../install/options.js';
import { assembleBundle } from '../../package/app/assemble.js';
import { UsageError, XbinError } from '../../support/errors.js';
import { below } from '../../support/files/tree.js';
import { noteContent, withContent } from '../../support/files/walk.js';
import { makeWorkFolder } from '../../support/files/work-folder.js';
import { noteOutput, unobserved } from '../../support/records/observations.js';
import { unlessUpToDate } from '../../support/records/receipt.js';
import { foldersOfFlags, unoptimisedParts } from './inputs.js';
import { refuseSharedFiles } from './turns.js';

export interface BundleRequest extends BundleOptions {
  /** The name of an app to put a program in, or of a loadable bundle or framework, with its ending. */
  app?: string;
  /** The folder below the prefix that the app, or else the file, goes to. */
  destination?: string;
  /** The names of the project's own programs and libraries in it. */
  part?: string[];
}

/** What the install and the package need to know. */
export interface MadeBundle {
  bundle: Bundle;
  project: ProjectFolders;
  fixed: Fixed[];
  unoptimised: string[];
  warnings: string[];
}

/**
 * Makes `folder` a prefix that holds the binary and all that it needs. Its receipt, in `.json` beside it, is what Make
 * and the install go by. Each of `links` lists one slice's link flags.
 */
export async function makeBundle(
  folder: string,
  binary: string,
  links: readonly string[],
  request: BundleRequest,
): Promise<string[]> {
  const build = resolve(folder, '../..');
  const file = `${folder}.json`;
  refuseSharedFiles(build);
  const task = { name: `the bundle ${basename(folder)}`, file, request: { 'its options': [binary, links, request] } };
  const { result, inputs } = await unlessUpToDate(task, () => fill(resolve(folder), binary, links, request));
  try {
    refuseSharedFiles(build, inputs);
  } catch (error) {
    for (const path of [file, folder]) rmSync(path, { recursive: true });
    throw error;
  }
  // Make has found one of its prerequisites newer, even if none has changed.
  utimesSync(file, new Date(), new Date());
  return result.warnings;
}

async function fill(
  folder: string,
  binary: string,
  links: readonly string[],
  request: BundleRequest,
): Promise<MadeBundle> {
  const { app: appOptions, rest: given } = splitAppOptions(request);
  const project = {
    source: process.cwd(),
    build: resolve(folder, '../..'),
    builtIn: links.map((list) => resolve(dirname(list))),
  };
  const { path, isFolder, isArchive } = placeOf(binary, request);
  const options = { ...given, search: [...(given.search ?? []), ...links.flatMap(foldersOfFlags)] };
  const bundle = { path: `/${path}`, programs: [`/${path}`], options };
  mkdirSync(dirname(folder), { recursive: true });
  const work = makeWorkFolder('.stage', dirname(folder));
  const stage = join(work, basename(folder));
  try {
    const warnings = isFolder ? (await assembleBundle(binary, join(stage, path), appOptions ?? {})).warnings : [];
    if (!isFolder) for (const file of request.resource ?? []) copyInto(join(stage, resourceFolder(folder)), file);
    if (isArchive) copyInto(join(stage, dirname(path)), binary);
    const lone = { ...bundle, input: binary, options: { ...options, libDir: options.libDir ?? usualLibDir(path) } };
    const done = await fixBundles(stage, isArchive ? [] : [isFolder ? bundle : lone], project);
    if (isArchive)
      done.fixed.push({ path: bundle.path, added: [], summary: `a static library for ${archsOf(binary).join(' + ')}` });
    rmSync(folder, { recursive: true, force: true });
    renameSync(stage, folder);
    unobserved(() => withContent(folder)).forEach(noteOutput);
    return {
      bundle: { ...bundle, options: { ...options, plugin: [] } },
      project,
      fixed: done.fixed,
      unoptimised: unoptimisedParts(links, request.part ?? []),
      warnings: [...new Set([...warnings, ...done.warnings])],
    };
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
}

/** Where the resources of a bundle that is no app go, in the prefix. */
export function resourceFolder(folder: string): string {
  return `share/${basename(folder)}`;
}

/** Where the binary, or the folder around it, goes in the prefix. */
function placeOf(
  binary: string,
  { app, destination }: BundleRequest,
): { path: string; isFolder: boolean; isArchive: boolean } {
  const { format, slices: [{ type = 'static library' } = {}] = [] } = describeFile(binary) ?? {};
  const [isProgram, isArchive] = [type.endsWith('executable'), type === 'static library'];
  const home = destination && posix.normalize(`${destination}/`).replace(/^\.?\/?$|\/$/, '');
  if (home && /^(\/|\.\.(\/|$))/.test(home))
    throw new UsageError(
      `${basename(binary)}: its DESTINATION ${destination} is outside PREFIX. Give one such as lib.`,
    );
  if (app === undefined || isArchive) {
    const usual = isProgram || (format === 'PE' && !isArchive) ? 'bin' : 'lib';
    return { path: below(home ?? usual, basename(binary)), isFolder: false, isArchive };
  }
  if (!/^[^/]+$/.test(app)) throw new UsageError(`"${app}" cannot be an app's name. Give one with no /.`);
  if (!isProgram && !/.\.(?!app$)[a-z]\w*$/i.test(app))
    throw new UsageError(`${basename(binary)} is no program, so its APP needs an ending such as .vst3 or .framework.`);
  return {
    path: below(home ?? '', isProgram && extname(app) !== '.app' ? `${app}.app` : app),
    isFolder: true,
    isArchive,
  };
}

/** A plug-in's folder, such as Echo.vst3/Contents/x86_64-linux, is moved on its own. */
function usualLibDir(path: string): string {
  return /\.(\w+\/Contents|lv2)\//.test(path) ? dirname(path) : 'lib';
}

function archsOf(binary: string): string[] {
  return (describeFile(binary)?.slices.map(({ arch }) => arch) ?? ['the target']).sort();
}

function copyInto(folder: string, source: string): void {
  const copy = join(folder, basename(resolve(source)));
  if (existsSync(copy)) throw new XbinError(`${source}: the bundle has another file of this name there. Rename one.`);
  mkdirSync(folder, { recursive: true });
  noteContent(source);
  cpSync(realpathSync(source), copy, { recursive: true, verbatimSymlinks: true });
}
