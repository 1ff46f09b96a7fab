import { existsSync, mkdirSync, readdirSync, renameSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { VERIFY_OPTIONS } from '../bundle/options.js';
import { isForWindows } from '../signing/authenticode/tools.js';
import { UsageError, XbinError } from '../support/errors.js';
import { futureRealPath, isFolder } from '../support/files/paths.js';
import { readTree, treePath } from '../support/files/tree.js';
import { pickOptions } from '../support/option-table.js';
import type { Progress } from './items.js';
import { APPIMAGE_OPTIONS, DMG_OPTIONS, type InstalledOptions, type PackageOptions } from './options.js';
import { createPackage, ENDING, type PackageResult } from './package.js';
import { TARGET, type Target, targetOf } from './target.js';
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
    const target = targetOf(chosen);
    const file = (ENDING.test(out) ? out : out + usualEnding(chosen, target, given)).replaceAll(TARGET, target.name);
    // An archive unpacks into a folder of its own name.
    const bundle = join(work, 'content', chosen === prefix ? basename(file).replace(ENDING, '') : basename(chosen));
    mkdirSync(dirname(bundle));
    renameSync(chosen, bundle);

    // One line of a build file serves every target, so what does not apply here is left out.
    const { sign, timestampUrl, entitlements, notarize, debugSymbols } = given;
    const joined = (name: 'exclude' | 'allowUndefined'): string[] => [...(given[name] ?? []), ...(fixed[name] ?? [])];
    const options: PackageOptions = {
      ...pickOptions(VERIFY_OPTIONS, given),
      ...{ exclude: joined('exclude'), allowUndefined: joined('allowUndefined') },
      ...{ minOs: given.minOs ?? fixed.minOs, debugSymbols },
      ...(target.format === 'Mach-O' ? { sign, entitlements, notarize } : {}),
      ...(target.format === 'PE' && isForWindows(sign) ? { sign, timestampUrl } : {}),
      ...(/\.dmg$/i.test(file) ? pickOptions(DMG_OPTIONS, given) : {}),
      ...(/\.AppImage$/i.test(file) ? pickOptions(APPIMAGE_OPTIONS, given) : {}),
    };
    return createPackage(bundle, file, options, progress);
  });
}

function usualEnding(content: string, { format, system }: Target, { appimage }: InstalledOptions): string {
  if (format === 'PE') return '.zip';
  if (system === 'linux' && appimage) return '.AppImage';
  const paths = isFolder(content) ? [content, ...readTree(content).keys()] : [];
  return format === 'Mach-O' && paths.some((path) => path.endsWith('.app')) ? '.dmg' : '.tar.gz';
}

function chooseContent(prefix: string, path: string | undefined): string {
  if (!existsSync(prefix))
    throw new XbinError('The project installs nothing below its prefix, so there is nothing to pack.');
  const [first = '', ...others] = readdirSync(prefix);
  const chosen = resolve(prefix, path ?? (others.length === 0 && first.endsWith('.app') ? first : '.'));
  if (treePath(prefix, chosen) !== undefined && existsSync(chosen)) return chosen;
  throw new XbinError(`${path}: the project installs nothing of this name. Give an app or a folder below the prefix.`);
}
