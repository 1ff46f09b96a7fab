import { cpSync, existsSync, mkdirSync, readFileSync, realpathSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { fixup } from '../../bundle/fixup.js';
import { app as assembleApp } from '../../package/app/assemble.js';
import { UsageError, XbinError } from '../../support/errors.js';
import { isFolder } from '../../support/files.js';
import { readTree, treePath } from '../../support/tree.js';
import type { BundleOptions } from '../options.js';
import { splitAppOptions } from '../options.js';
import type { Bundle } from '../staging/bundles.js';
import { linkedFolders } from '../staging/linked.js';

export interface BundleRequest extends BundleOptions {
  /** The name of an app to put the program in. */
  app?: string;
}

/**
 * Makes `folder` a prefix that holds the program and all that it needs. Beside it go `.inputs`, the files whose change
 * calls for a new bundle, and last `.json`, for the install. Each of `links` lists one slice's link flags.
 */
export async function makeBundle(
  folder: string,
  program: string,
  links: readonly string[],
  { app, ...request }: BundleRequest,
): Promise<string[]> {
  const { app: appOptions, rest: given } = splitAppOptions(request);
  const { resource = [], icon = [], infoPlist = [], entitlements = [] } = request;
  if (app !== undefined && !/^[^/]+$/.test(app))
    throw new UsageError(`"${app}" cannot be an app's name. Give one with no /.`);
  const options = { ...given, search: [...(given.search ?? []), ...links.flatMap(foldersOfFlags)] };
  const work = resolve(`${folder}.partial`);
  const path = app === undefined ? `/bin/${basename(program)}` : `/${app.replace(/\.app$/, '')}.app`;
  rmSync(work, { recursive: true, force: true });
  try {
    const assembled = app === undefined ? undefined : await assembleApp(program, join(work, path), appOptions);
    if (!assembled) for (const file of resource) copyResource(file, join(work, 'share', basename(folder)));
    // From where it was built, a program finds the libraries that it was linked with before any of the system's.
    const { steps, warnings } = await (app === undefined
      ? fixup(program, { ...options, out: work })
      : fixup(join(work, path), options));

    const copied = steps
      .flatMap(({ sources }) => sources)
      .filter((file) => treePath(realpathSync(work), file) === undefined);
    const inputs = [program, ...copied, ...resource.flatMap(withContent), ...[icon, infoPlist, entitlements].flat()];
    const bundle: Bundle = { path, programs: [path], options: { ...options, plugin: [] } };
    for (const old of [`${folder}.json`, folder]) rmSync(old, { recursive: true, force: true });
    renameSync(work, folder);
    writeFileSync(`${folder}.inputs`, inputs.map((file) => `${resolve(file)}\0`).join(''));
    writeFileSync(`${folder}.json`, JSON.stringify(bundle));
    return [...new Set([...(assembled?.warnings ?? []), ...warnings])];
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
}

function copyResource(source: string, folder: string): void {
  const copy = join(folder, basename(resolve(source)));
  if (existsSync(copy)) throw new XbinError(`${source}: the bundle has another file of this name there. Rename one.`);
  mkdirSync(folder, { recursive: true });
  cpSync(realpathSync(source), copy, { recursive: true, verbatimSymlinks: true });
}

function withContent(path: string): string[] {
  const entries = isFolder(path) ? [...readTree(path)].filter(([, { type }]) => type !== 'link') : [];
  return [path, ...entries.map(([name]) => join(path, name))];
}

function foldersOfFlags(list: string): string[] {
  const flags = readFileSync(list, 'utf8')
    .replace(/^(-[LF])\n/gm, '$1')
    .split('\n');
  const folders = flags
    .flatMap((flag) => /^(?:-[LF]|[-/](?:libpath|LIBPATH):)(.+)/.exec(flag)?.[1] ?? [])
    .map((folder) => resolve(folder));
  const files = flags.filter((flag) => /^[^-]/.test(flag)).map((file) => resolve(file));
  return linkedFolders(
    files,
    folders.flatMap((folder) => [folder, join(folder, '../bin')]),
  );
}
