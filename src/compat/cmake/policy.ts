// What CMake's modules take for the system's, and where they put the rest.
import { posix } from 'node:path';
import { XbinError } from '../../support/errors.js';
import { withSlashes } from '../../support/files/paths.js';
import type { Hooks } from './hooks.js';

const SYSTEM_FOLDERS = /^(\/usr)?\/lib(32|x32|64)?\/|^\/usr\/(X11R6|bin)\/|^\/System\/Library\//;
const MICROSOFT_RUNTIME = /(^|\/)(msvc|api-ms-win-|vcruntime)[^/]+dll$/i;
const ANCHOR = /^@(executable|loader)_path/;

export const isFrameworkItem = (item: string): boolean => /[^/]\.framework\//.test(item);

/** The name that is classified: a relative one stands for the file that it was resolved to. */
export function typedName(item: string, resolved: string | undefined): string {
  if (ANCHOR.test(item)) return item;
  const path = item.startsWith('/') ? item : (resolved ?? item);
  return path.startsWith('@') ? path : posix.normalize(path);
}

/** `file` is from `typedName`, and `original` needs it. */
export function usualType(original: string, file: string, sysroot: string | undefined): string {
  if (ANCHOR.test(file)) return 'embedded';
  const onTarget = sysroot && file.startsWith(`${sysroot}/`) ? file.slice(sysroot.length) : file;
  // A cross compiler keeps its DLLs below /usr/lib, which no Windows has.
  if (/\.dll$/i.test(file) ? MICROSOFT_RUNTIME.test(file) || isInWindows(file) : SYSTEM_FOLDERS.test(onTarget))
    return 'system';
  const home = posix.dirname(posix.normalize(original)).toLowerCase();
  if (posix.dirname(file).toLowerCase() === home) return 'local';
  return file.toLowerCase().startsWith(`${home}/`) ? 'embedded' : 'other';
}

function isInWindows(file: string): boolean {
  const windows = process.env.SystemRoot && withSlashes(process.env.SystemRoot).toLowerCase();
  return Boolean(windows) && ['system', 'syswow'].some((name) => file.toLowerCase().startsWith(`${windows}/${name}`));
}

export function usualEmbeddedPath(item: string, isApple: boolean): string {
  if (isFrameworkItem(item) || item.endsWith('.dylib')) return '@executable_path/../Frameworks';
  return isApple ? '@executable_path/../../Contents/MacOS' : '@executable_path';
}

export function embeddedPath(hooks: Hooks, item: string, isApple: boolean): string {
  const usual = usualEmbeddedPath(item, isApple);
  return hooks.ask('gp_item_default_embedded_path', item, usual) ?? usual;
}

/** The folder that an embedded path means. */
export function embeddedFolder(path: string, exepath: string): string {
  if (ANCHOR.test(path) || /^(\/|\w:\/)/.test(path)) return posix.join(path.replace(ANCHOR, () => exepath));
  throw new XbinError(
    `gp_item_default_embedded_path_override gave '${path}', which names no folder. Start it with @executable_path.`,
  );
}
