import { basename, join } from 'node:path';
import { describeAdded, fixup } from '../bundle/fixup.js';
import { summarize } from '../bundle/summary.js';
import { completeApp } from '../package/app/assemble.js';
import { XbinError } from '../support/errors.js';
import { futureRealPath } from '../support/files/paths.js';
import { existsSync } from '../support/files/read.js';
import { treePath } from '../support/files/tree.js';
import { readPlist } from '../support/text/plist.js';
import { bundleFolder } from './bundle-folder.js';
import { belowDestdir } from './destdir.js';
import type { Bundle, Installed } from './model.js';
import { outermostApp } from './overlay.js';

/** Fixes up the bundles that lie below `root`, and will lie below `finalRoot`. */
export async function fixBundles(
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
export function refuseRivalVariables(stage: string, bundles: readonly Bundle[]): void {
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
