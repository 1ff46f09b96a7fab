import { cpSync, existsSync, mkdirSync, realpathSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, extname, join, posix, resolve } from 'node:path';
import { describeFile } from '../../bundle/binaries.js';
import { describeAdded, type FixupResult, fixup, fixupLayout } from '../../bundle/fixup.js';
import { findLayout } from '../../bundle/model/layout.js';
import type { FixupOptions } from '../../bundle/options.js';
import { summarize } from '../../bundle/summary.js';
import type { Bundle } from '../../install/install.js';
import type { BundleOptions } from '../../install/options.js';
import { splitAppOptions } from '../../install/options.js';
import { assembleBundle } from '../../package/app/assemble.js';
import { UsageError, XbinError } from '../../support/errors.js';
import { below, treePath } from '../../support/files/tree.js';
import { withToolchainDefaults } from '../../support/host/toolchain-variables.js';
import { foldersOfFlags, namedInputs, unoptimisedParts } from './inputs.js';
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
export interface MadeBundle extends Bundle {
  summary?: string;
  /** What each runtime has added. */
  added?: string[];
  unoptimised?: string[];
}

/**
 * Makes `folder` a prefix that holds the binary and all that it needs. Beside it go `.inputs`, the files whose change
 * calls for a new bundle, and last `.json`, for the install. Each of `links` lists one slice's link flags.
 */
export async function makeBundle(
  folder: string,
  binary: string,
  links: readonly string[],
  request: BundleRequest,
): Promise<string[]> {
  const { app: appOptions, rest: given } = splitAppOptions(request);
  const build = resolve(folder, '../..');
  const named = namedInputs(request);
  refuseSharedFiles(build, named);
  const options = { ...given, search: [...(given.search ?? []), ...links.flatMap(foldersOfFlags)] };
  const full = { ...options, builtIn: links.map((list) => resolve(dirname(list))) };
  const work = resolve(`${folder}.partial`);
  const { path, isFolder, isArchive } = placeOf(binary, request);
  rmSync(work, { recursive: true, force: true });
  try {
    const warnings = isFolder ? (await assembleBundle(binary, join(work, path), appOptions ?? {})).warnings : [];
    if (!isFolder) for (const file of request.resource ?? []) copyInto(join(work, 'share', basename(folder)), file);
    if (isArchive) copyInto(join(work, dirname(path)), binary);
    const libDir = isFolder ? options.libDir : join(work, options.libDir ?? usualLibDir(path));
    const fixed = isArchive
      ? undefined
      : await (isFolder ? fixup(join(work, path), full) : fixupFile(binary, work, path, { ...full, libDir }));
    const bundle: MadeBundle = {
      path: `/${path}`,
      programs: [`/${path}`],
      options: { ...options, plugin: [] },
      summary: fixed ? summarize(fixed, libDir) : `a static library for ${archsOf(binary).join(' + ')}`,
      added: fixed?.runtimes.map(describeAdded),
      unoptimised: unoptimisedParts(links, request.part ?? []),
    };
    const sources = fixed?.steps.flatMap((step) => step.sources) ?? [];
    const inputs = [binary, ...sources.filter((file) => treePath(realpathSync(work), file) === undefined), ...named];
    for (const old of [`${folder}.json`, folder]) rmSync(old, { recursive: true, force: true });
    renameSync(work, folder);
    writeFileSync(`${folder}.inputs`, inputs.map((file) => `${resolve(file)}\0`).join(''));
    writeFileSync(`${folder}.json`, JSON.stringify(bundle));
    return [...new Set([...warnings, ...(fixed?.warnings ?? [])])];
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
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

/** From where it was built, a binary finds the libraries that it was linked with before any of the system's. */
function fixupFile(binary: string, work: string, path: string, given: FixupOptions): Promise<FixupResult> {
  const options = withToolchainDefaults({ ...given, out: work });
  return fixupLayout({ ...findLayout(binary, options), lone: path }, options);
}

function archsOf(binary: string): string[] {
  return (describeFile(binary)?.slices.map(({ arch }) => arch) ?? ['the target']).sort();
}

function copyInto(folder: string, source: string): void {
  const copy = join(folder, basename(resolve(source)));
  if (existsSync(copy)) throw new XbinError(`${source}: the bundle has another file of this name there. Rename one.`);
  mkdirSync(folder, { recursive: true });
  cpSync(realpathSync(source), copy, { recursive: true, verbatimSymlinks: true });
}
