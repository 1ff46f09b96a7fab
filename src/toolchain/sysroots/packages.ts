import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { namesIn } from '../programs.js';
import type { Slice } from '../target.js';
import { libraryFolders } from './gnu.js';

/** Where an install prefix or a sysroot may keep pkg-config files, best first. */
export function packageFolders(root: string, slice: Slice): string[] {
  const others = ['usr/local/lib', 'usr/local/libdata', 'usr/libdata', 'libdata', 'usr/share', 'share'];
  const parents = [...libraryFolders(root, slice), ...others.map((path) => join(root, path))];
  return parents.map((folder) => join(folder, 'pkgconfig')).filter(existsSync);
}

/**
 * The sysroot's pkg-config files by name, with its path put before theirs. PKG_CONFIG_SYSROOT_DIR would also put it
 * before the paths of the user's own packages.
 */
export function relocatedPackages(sysroot: string, slice: Slice): Map<string, string> {
  const escaped = (path: string): string => path.replace(/[\s"'\\#]/g, '\\$&');
  const prefix = escaped(sysroot).replace(/\/$/, '');
  const packages = new Map<string, string>();
  for (const folder of packageFolders(sysroot, slice).reverse()) {
    for (const name of namesIn(folder)) {
      if (!name.endsWith('.pc') || !existsSync(join(folder, name))) continue;
      const text = readFileSync(join(folder, name), 'utf8')
        .replace(/^\uFEFF/, '')
        .replace(/(^[ \t]*[\w.]+[ \t]*=[ \t]*"?|[\s:]-[ILF][ \t]*|-isystem[ \t]*)(?=\/)/gm, (lead, _, at, whole) =>
          // The packages of a cross compiler's own folder name their place on this machine already.
          whole.startsWith(prefix, at + lead.length) ? lead : lead + prefix,
        )
        .replaceAll('${pcfiledir}', () => escaped(folder));
      packages.set(name, text);
    }
  }
  return packages;
}
