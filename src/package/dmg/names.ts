import { XbinError } from '../../support/errors.js';
import { isWithin } from '../../support/files/tree.js';
import { hfsName } from '../hfs-name.js';
import type { Item } from '../items.js';

const REMEDY =
  'Give it a name without accents, or in decomposed form (NFD), and sign again; xbin app does so for resources.';

/** Files whose name, as a seal lists it, would not be found again once macOS has decomposed it. */
function sealedComposedNames(items: readonly Item[]): string[] {
  const bases = items.flatMap(({ path }) => /^(.*)\/_CodeSignature\/CodeResources$/s.exec(path)?.[1] ?? []);
  const changes = (path: string, base: string): boolean => {
    const name = path.slice(base.length + 1);
    // The seal does not list the main program, which is usually the app's namesake.
    const isMain = `/${base}`.endsWith(`/${name.replace(/^MacOS\//, '')}.app/Contents`);
    return isWithin(path, base) && hfsName(name) !== name && !isMain;
  };
  return items
    .filter(
      ({ type, path }) => type !== 'folder' && hfsName(path) !== path && bases.some((base) => changes(path, base)),
    )
    .map(({ path }) => path);
}

export function composedNameWarnings(items: readonly Item[]): string[] {
  return sealedComposedNames(items)
    .slice(0, 1)
    .map((path) => `${path}: unpacking on a Mac may decompose the accents in this name and break the seal. ${REMEDY}`);
}

/** Refuses what HFS+ would store under another name. */
export function checkVolumeNames(items: readonly Item[]): void {
  const [composed] = sealedComposedNames(items);
  if (composed !== undefined)
    throw new XbinError(`${composed}: a dmg decomposes the accents in this name, which breaks the seal. ${REMEDY}`);
  const seen = new Map<string, string>();
  for (const { path } of items) {
    const key = hfsName(path).toLowerCase();
    const twin = seen.get(key);
    if (twin !== undefined)
      throw new XbinError(`${twin} and ${path} are one name in a dmg, which ignores letter case. Rename one of them.`);
    seen.set(key, path);
  }
}
