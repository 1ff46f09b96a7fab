import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { namesIn } from '../../support/files/if-readable.js';
import { withUnquotedPaths } from '../../universal/prefix/pkg-config.js';
import type { Slice } from '../targets/target.js';
import { libraryFolders } from './gnu.js';

const VARIABLE = /^([ \t]*[\w.]+[ \t]*=[ \t]*["']?)(\/.*)/gm;
/** As `configure --prefix=` leaves it. */
const EMPTY_PREFIX = /^[ \t]*prefix[ \t]*=(?=[ \t]*$)/gm;
const SEARCH_FLAG = /(?<=[\s:])(["']?)-(?:[ILF]|isystem|idirafter)[ \t]*(["']?)(?=\/)/g;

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
  const packages = new Map<string, string>();
  for (const folder of packageFolders(sysroot, slice).reverse()) {
    for (const name of namesIn(folder)) {
      if (!name.endsWith('.pc') || !existsSync(join(folder, name))) continue;
      const text = readFileSync(join(folder, name), 'utf8').replace(/^\uFEFF/, '');
      const relocated = withRoot(text, escaped(sysroot).replace(/\/$/, ''));
      packages.set(
        name,
        withUnquotedPaths(relocated).replaceAll('${pcfiledir}', () => escaped(folder)),
      );
    }
  }
  return packages;
}

function withRoot(text: string, root: string): string {
  // The packages of a cross compiler's own folder name their place on this machine already.
  const lacksRoot = (path: string): boolean => !path.startsWith(root);
  return text
    .replace(VARIABLE, (whole, lead: string, path: string) => (lacksRoot(path) ? lead + root + path : whole))
    .replace(EMPTY_PREFIX, (lead) => lead + root)
    .replace(SEARCH_FLAG, (lead, outer: string, inner: string, at: number, all: string) => {
      // The root is escaped, so it has to stand outside any quotes.
      const quote = outer || inner;
      return lacksRoot(all.slice(at + lead.length)) ? lead + quote + root + quote : lead;
    });
}

function escaped(path: string): string {
  return path.replace(/[\s"'\\#]/g, '\\$&');
}
