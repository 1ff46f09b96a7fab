import { hash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fixup } from '../../bundle/fixup.js';
import type { FixupOptions } from '../../bundle/options.js';
import { completeApp } from '../../package/app/assemble.js';
import type { AppOptions } from '../../package/options.js';
import { isFolder } from '../../support/files.js';
import { readPlist } from '../../support/plist.js';
import { readTree, type Tree } from '../../support/tree.js';
import { removeDropped } from './dropped.js';
import { outermostApp, overlay } from './overlay.js';

/** One fixup. Its paths, and `options.libDir`, are the installed ones, without DESTDIR. */
export interface Bundle {
  /** An app, a program outside any, or a whole prefix. */
  path: string;
  /** The bundle is part of an install if one of these is. */
  programs: string[];
  /** Plugins that the project has put in their place already. */
  installedPlugins?: string[];
  options: FixupOptions;
  /** What to add to an app before its fixup. */
  app?: AppOptions;
}

export interface Installed {
  /** `path` is `installed` below DESTDIR. */
  files: { path: string; installed: string; written: boolean }[];
  warnings: string[];
}

/** Fixes up the bundles that lie below `root`. Returns the warnings. */
export async function fixBundles(root: string, bundles: readonly Bundle[]): Promise<string[]> {
  const warnings: string[] = [];
  for (const { path, programs, installedPlugins = [], options, app } of bundles) {
    if (!programs.some((program) => existsSync(join(root, program)))) continue;
    if (outermostApp(path) && (app || hasBlankIdentifier(join(root, path))))
      warnings.push(...(await completeApp(join(root, path), app ?? {})));
    const plugin = [...(options.plugin ?? []), ...installedPlugins.map((file) => join(root, file))];
    const libDir = options.libDir && join(root, options.libDir);
    warnings.push(...(await fixup(join(root, path), { ...options, plugin, libDir })).warnings);
  }
  return warnings;
}

/** CMake's template leaves it so unless the project sets one, and macOS keys an app's settings and grants on it. */
function hasBlankIdentifier(app: string): boolean {
  const info = ['Contents/Info.plist', 'Info.plist'].map((name) => join(app, name)).find(existsSync);
  return info !== undefined && readPlist(info).CFBundleIdentifier === '';
}

/**
 * Lays a finished stage over `root`. What it put into apps is recorded in the folder `records`, for the next install
 * to `root` that has the same `identity`.
 */
export async function placeStage(
  stage: string,
  root: string,
  bundles: readonly Bundle[],
  records: string,
  identity: readonly string[],
): Promise<Installed> {
  const tree = readTree(stage);
  const paths = [...tree].filter(([, { type }]) => type !== 'folder').map(([path]) => path);
  const written = overlay(tree, root);
  const files = paths.map((path) => ({ path: join(root, path), installed: `/${path}`, written: written.has(path) }));

  const apps = bundles.filter(({ path }) => outermostApp(path) && isFolder(join(stage, path)));
  const record = join(records, `installed-${hash('md5', JSON.stringify([root, ...identity]))}`);
  const appPaths = apps.map(({ path }) => path);
  const installed = files.map((file) => file.installed);
  removeDropped(record, root, appPaths, installed);
  // Another component, or the user, has put more into the app than was sealed.
  const unsealed = apps.filter((app) => holdsMore(root, app, tree)).map((bundle) => ({ ...bundle, app: undefined }));
  return { files, warnings: await fixBundles(root, unsealed) };
}

function holdsMore(root: string, app: Bundle, staged: Tree): boolean {
  return [...readTree(join(root, app.path)).keys()].some((path) => !staged.has(`${app.path.slice(1)}/${path}`));
}
