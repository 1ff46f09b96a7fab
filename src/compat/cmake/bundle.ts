import { existsSync, statSync } from 'node:fs';
import { posix } from 'node:path';
import type { Platform } from '../../bundle/for-compat.js';
import { platformOf, readParts, windows } from '../../bundle/for-compat.js';
import { unlessDamaged } from '../../formats/bytes.js';
import type { Image } from '../../loader/graph.js';
import { isFolder, realPath } from '../../support/files/paths.js';
import { mainExecutable } from '../bundling/layout.js';

/** A program, library or plugin. `path` is as the project would spell it, and the images have real paths. */
export interface Binary {
  path: string;
  real: string;
  platform: Platform<Image>;
  images: Image[];
}

export function readBinary(path: string): Binary | undefined {
  const real = realPath(path);
  const platform = real !== undefined && statSync(real).isFile() ? platformOf(real) : undefined;
  return real !== undefined && platform ? { path, real, platform, images: platform.read(real) } : undefined;
}

/** In a search through files, one that only starts like a binary is data. */
export function readIfBinary(path: string): Binary | undefined {
  return unlessDamaged(() => readBinary(path));
}

export function isProgram(binary: Binary | undefined): boolean {
  return binary?.images.some(({ kind }) => kind === 'executable') ?? false;
}

export function binariesIn(folder: string): Binary[] {
  const files = isFolder(folder) ? [...readParts(folder, [''])].filter(([, { type }]) => type === 'file') : [];
  return files.flatMap(([path]) => readIfBinary(`${folder.replace(/\/$/, '')}/${path}`) ?? []);
}

/** The programs that can be started. Windows has no permission for that. */
export function executablesAmong(binaries: readonly Binary[]): Binary[] {
  const mayRun = ({ real, platform }: Binary): boolean =>
    platform.name === windows.name || process.platform === 'win32' || (statSync(real).mode & 0o111) !== 0;
  return binaries.filter((binary) => isProgram(binary) && mayRun(binary));
}

/** The nearest `.app` above a path; else a program's folder; else the path itself. */
export function dotAppDir(path: string): string {
  return /^(.*\.app)\//s.exec(path)?.[1] ?? (isProgram(readIfBinary(path)) ? posix.dirname(path) : path);
}

/** What `<app>` means: an app's folder, or a program. */
export function findBundle(app: string): { bundle: string; executable: string } | { fault: string } {
  if (!existsSync(app)) return { fault: `'${app}' does not exist` };
  if (!isFolder(app))
    return isProgram(readBinary(app))
      ? { bundle: dotAppDir(app), executable: app }
      : { fault: `'${app}' is no program` };
  const bundle = app.replace(/\/+$/, '');
  if (!bundle.endsWith('.app')) return { fault: `'${app}' is a folder, but no .app` };
  const main = mainExecutable(bundle);
  return 'path' in main ? { bundle, executable: main.path } : main;
}

/** With `$ORIGIN` filled in, as get_item_rpaths gives them. */
export function rpathsOf(path: string): string[] {
  const all = readIfBinary(path)?.images.flatMap(({ searchPaths }) => searchPaths) ?? [];
  return [...new Set(all.map((each) => each.replace(/\$(ORIGIN|\{ORIGIN\})/g, () => posix.dirname(path))))];
}
