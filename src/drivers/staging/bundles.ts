import { hash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { describeAdded } from '../../bundle/deploy/sizes.js';
import { fixup } from '../../bundle/fixup.js';
import { summarize } from '../../bundle/summary.js';
import { completeApp } from '../../package/app/assemble.js';
import { belowDestdir, installedPath } from '../../support/destdir.js';
import { XbinError } from '../../support/errors.js';
import { futureRealPath, isFolder } from '../../support/files.js';
import { readPlist } from '../../support/text/plist.js';
import { below, readTree, type Tree, treePath } from '../../support/tree.js';
import { bundleFolder } from './bundle-folder.js';
import { removeDropped } from './dropped.js';
import type { Bundle } from './model.js';
import { outermostApp, overlay } from './overlay.js';
import { secondCopies } from './second-copies.js';
import { withoutStaging } from './wording.js';

export type { Bundle };

export interface Installed {
  /** `path` is `installed` below DESTDIR. */
  files: { path: string; installed: string; written: boolean }[];
  warnings: string[];
  /** What an install ends with: what the runtimes added, and then one line for each bundle. */
  summaries: string[];
  /** The files from outside that the fixups copied in. */
  sources: string[];
}

export type Placed = Pick<Installed, 'files' | 'warnings'>;

export interface Destination {
  /** DESTDIR, or the root. */
  root: string;
  /** The user's build folder, then those of the other slices. */
  builds: readonly string[];
  /** What tells this install from others to the same root, such as the prefix and the component. */
  identity: readonly string[];
}

/** Fixes up the bundles of a stage, and any second copy of one, and lays the result over the destination. */
export async function installStage(stage: string, given: readonly Bundle[], to: Destination): Promise<Installed> {
  const [build = ''] = to.builds;
  const bundles = [...given, ...secondCopies(stage, given)].map((bundle) => {
    const debugSymbols = bundle.options.debugSymbols && resolve(build, bundle.options.debugSymbols);
    return { ...bundle, options: { ...bundle.options, debugSymbols, builtIn: [...to.builds] } };
  });
  refuseRivalVariables(stage, given);
  const fixed = await fixBundles(stage, bundles, to.root);
  const placed = await placeStage(stage, to.root, bundles, join(build, 'xbin'), to.identity);
  const warnings = [...fixed.warnings, ...placed.warnings].map((text) => withoutStaging(text, dirname(stage)));
  return { ...fixed, files: placed.files, warnings: [...new Set(warnings)] };
}

/** Fixes up the bundles that lie below `root`, and will lie below `finalRoot`. */
async function fixBundles(
  root: string,
  bundles: readonly Bundle[],
  finalRoot: string,
): Promise<Omit<Installed, 'files'>> {
  const warnings: string[] = [];
  const summaries: string[] = [];
  const sources = new Set<string>();
  const inRoot = (path: string): string => belowDestdir(root, path);
  for (const { path, programs, installedPlugins = [], options, app } of bundles) {
    if (!programs.some((program) => existsSync(inRoot(program)))) continue;
    if (isAppleBundle(root, path) && (app || lacksIdentifier(inRoot(path))))
      warnings.push(...(await completeApp(inRoot(path), app ?? {})));
    const plugin = [...(options.plugin ?? []), ...installedPlugins.map(inRoot)];
    const libDir = options.libDir && inRoot(options.libDir);
    const result = await fixup(inRoot(path), { ...options, plugin, libDir });
    warnings.push(...result.warnings);
    summaries.unshift(...result.runtimes.map((added) => `${basename(path)}: ${describeAdded(added)}`));
    summaries.push(`${belowDestdir(finalRoot, path)}: ${summarize(result, libDir)}`);
    for (const source of result.steps.flatMap((step) => step.sources)) sources.add(source);
  }
  const staging = futureRealPath(root);
  return { warnings, summaries, sources: [...sources].filter((file) => treePath(staging, file) === undefined) };
}

/** Programs that share their libraries also share the file that sets their variables. */
function refuseRivalVariables(stage: string, bundles: readonly Bundle[]): void {
  const seen = new Map<string, { path: string; setting: string }>();
  for (const { path, options } of bundles.filter((bundle) => !bundleFolder(stage, bundle.path))) {
    for (const setting of options.env ?? []) {
      const key = `${options.libDir ?? path}\0${setting.split('=')[0]}`;
      const rival = seen.get(key) ?? { path, setting };
      seen.set(key, { path, setting });
      if (rival.path === path || rival.setting === setting) continue;
      throw new XbinError(
        `${rival.path} has --env ${rival.setting} and ${path} has ${setting}, but programs that share their libraries ` +
          'share their variables. Give both one value, or each its own --lib-dir and folder.',
      );
    }
  }
}

/** A plug-in for Linux has a Contents folder too. */
function isAppleBundle(root: string, path: string): boolean {
  if (outermostApp(path)) return true;
  const hasPrograms = existsSync(join(belowDestdir(root, path), 'Contents/MacOS'));
  return bundleFolder(root, path) === path && (hasPrograms || path.endsWith('.framework'));
}

/** CMake's template leaves it so unless the project sets one, and macOS keys an app's settings and grants on it. */
function lacksIdentifier(app: string): boolean {
  const info = ['Contents/Info.plist', 'Resources/Info.plist', 'Info.plist']
    .map((name) => join(app, name))
    .find(existsSync);
  // The fixup refuses an app with no Info.plist, but would take such a plug-in for a plain folder.
  return info === undefined ? !outermostApp(app) : readPlist(info).CFBundleIdentifier === '';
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
  tree = readTree(stage),
): Promise<Placed> {
  const paths = [...tree].filter(([, { type }]) => type !== 'folder').map(([path]) => path);
  const written = overlay(tree, root);
  const prefix = bundles[0]?.path ?? root;
  const files = paths.map((path) => ({
    path: join(root, path),
    installed: installedPath(prefix, path),
    written: written.has(path),
  }));

  const apps = bundles.filter(({ path }) => bundleFolder(stage, path) && isFolder(belowDestdir(stage, path)));
  const record = join(records, `installed-${hash('md5', JSON.stringify([root, ...identity]))}`);
  const inTree = ({ path }: Bundle): string => treePath(stage, belowDestdir(stage, path)) ?? '';
  const fromRoot = (path: string): string => `/${path}`;
  removeDropped(record, root, apps.map(inTree).map(fromRoot), paths.map(fromRoot));
  // Another component, or the user, has put more into the app than was sealed.
  const unsealed = apps.filter((app) => holdsMore(root, inTree(app), tree));
  const again = unsealed.map(({ app, options: { debugSymbols, ...options }, ...bundle }) => ({ ...bundle, options }));
  return { files, warnings: (await fixBundles(root, again, root)).warnings };
}

function holdsMore(root: string, app: string, staged: Tree): boolean {
  return [...readTree(join(root, app)).keys()].some((path) => !staged.has(below(app, path)));
}
