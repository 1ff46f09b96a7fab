import { existsSync, mkdirSync, readdirSync, renameSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { findLayout, readTrees } from '../bundle/model/layout.js';
import { detectPlatform } from '../bundle/platforms/detect.js';
import { UsageError, XbinError } from '../support/errors.js';
import { futureRealPath } from '../support/files.js';
import { treePath } from '../support/tree.js';
import type { Progress } from './items.js';
import type { InstalledOptions, PackageOptions } from './options.js';
import { createPackage, ENDING, type PackageResult } from './package.js';
import { withWorkspace } from './workspace.js';

/** Installs a project below an empty folder. Returns the prefix there, and the options that its fixups had. */
export type Installer = (folder: string) => Promise<{ prefix: string; options?: PackageOptions }>;

/** Packs a fresh install, so that nothing stale is shipped. If `out` has no ending, the platform picks the format. */
export function packageInstall(
  out: string,
  given: InstalledOptions,
  install: Installer,
  progress: Progress,
): Promise<PackageResult> {
  const stem = basename(out).replace(ENDING, '');
  if (/^\.*$/.test(stem)) throw new UsageError(`"${out}" cannot name a package. Give a name such as viewer-1.0.`);
  return withWorkspace(futureRealPath(`${out}.install`), async (work) => {
    progress('Installing');
    const { prefix, options: fixed = {} } = await install(join(work, 'root'));
    const chosen = chooseContent(prefix, given.path);
    // An archive unpacks into a folder of its own name.
    const bundle = join(work, 'content', chosen === prefix ? stem : basename(chosen));
    mkdirSync(dirname(bundle));
    renameSync(chosen, bundle);

    const layout = findLayout(bundle);
    const { tree } = readTrees(layout);
    const platform = detectPlatform(layout, tree).name;
    const hasApp = [bundle, ...tree.keys()].some((path) => path.endsWith('.app'));
    const usual = platform === 'PE' ? '.zip' : platform === 'Mach-O' && hasApp ? '.dmg' : '.tar.gz';
    const file = ENDING.test(out) ? out : out + usual;
    // One line of a build file serves every target, so what does not apply here is left out.
    const { volumeName, volumeIcon, license, sign, entitlements, notarize, exclude = [], minOs, arch } = given;
    const options = {
      ...{ arch, exclude: [...exclude, ...(fixed.exclude ?? [])], minOs: minOs ?? fixed.minOs },
      ...(platform === 'Mach-O' ? { sign, entitlements, notarize } : {}),
      ...(/\.dmg$/i.test(file) ? { volumeName, volumeIcon, license } : {}),
    };
    return createPackage(bundle, file, options, progress);
  });
}

function chooseContent(prefix: string, path: string | undefined): string {
  if (!existsSync(prefix))
    throw new XbinError('The project installs nothing below its prefix, so there is nothing to pack.');
  const [first = '', ...others] = readdirSync(prefix);
  const chosen = resolve(prefix, path ?? (others.length === 0 && first.endsWith('.app') ? first : '.'));
  if (treePath(prefix, chosen) !== undefined && existsSync(chosen)) return chosen;
  throw new XbinError(`${path}: the project installs nothing of this name. Give an app or a folder below the prefix.`);
}
