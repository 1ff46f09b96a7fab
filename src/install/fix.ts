import { isAbsolute, join } from 'node:path';
import { describeAdded, fixup } from '../bundle/fixup.js';
import { summarize } from '../bundle/summary.js';
import { completeApp } from '../package/app/assemble.js';
import { futureRealPath } from '../support/files/paths.js';
import { existsSync } from '../support/files/read.js';
import { treePath } from '../support/files/tree.js';
import { readPlist } from '../support/text/plist.js';
import { bundleFolder } from './bundle-folder.js';
import { belowDestdir } from './destdir.js';
import type { Bundle, Fixed, ProjectFolders } from './model.js';
import { outermostApp } from './overlay.js';

/** Fixes up the bundles that lie below `stage`, which stands for the destination. */
export async function fixBundles(
  stage: string,
  bundles: readonly Bundle[],
  project: ProjectFolders,
): Promise<{ fixed: Fixed[]; warnings: string[] }> {
  const fixed: Fixed[] = [];
  const warnings: string[] = [];
  const staged = (path: string): string => belowDestdir(stage, path);
  const folders = {
    source: futureRealPath(project.source),
    build: futureRealPath(project.build),
    stage: futureRealPath(stage),
  };
  for (const { path, programs, input, installedPlugins = [], options, app } of bundles) {
    if (input === undefined && !programs.some((program) => existsSync(staged(program)))) continue;
    if (isAppleBundle(stage, path) && (app || lacksIdentifier(staged(path))))
      warnings.push(...(await completeApp(staged(path), app ?? {})));
    const libDir = options.libDir && (isAbsolute(options.libDir) ? staged(options.libDir) : options.libDir);
    const result = await fixup(input ?? staged(path), {
      ...options,
      libDir,
      plugin: [...(options.plugin ?? []), ...installedPlugins.map(staged)],
      out: input && stage,
      builtIn: project.builtIn,
      staging: { ...folders, place: treePath(stage, staged(path)) },
    });
    warnings.push(...result.warnings);
    fixed.push({ path, added: result.runtimes.map(describeAdded), summary: summarize(result, libDir) });
  }
  return { fixed, warnings };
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
