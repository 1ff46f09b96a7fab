import { posix } from 'node:path';
import { withSlashes } from '../../support/files/paths.js';
import { below, folderOf, follow, relativePath, type Tree } from '../../support/files/tree.js';
import type { PackageFile } from './package-files.js';

/** Replaces each mention of the old prefix in a text. `before` is the text of the line up to the mention. */
export type ReplacePrefix = (text: string, replacement: (before: string) => string) => string;

/** Other packages live there too, so a path below one is ours only if the tree has it. */
const SHARED = /^\/(usr|usr\/local|usr\/pkg|opt|opt\/local|opt\/homebrew)$/;
const PATH_START = String.raw`(?<=^|[ \t"'=:;,(>]|(?:^|[ \t"'=:;,(])-(?:[ILFR]|isystem))`;
const PATH_END = String.raw`(?=$|[ \t"':;,)>/\\])`;

const asLatin1 = (text: string): string => Buffer.from(text).toString('latin1');

/**
 * Works out what the package files of one prefix call it: what they declare, where it is now, and any tail of that,
 * as an install with DESTDIR leaves it. `known` is the prefix that a build was configured with.
 */
export function prefixReplacer(
  { root, tree, home }: { root: string; tree: Tree; home: string },
  files: readonly PackageFile[],
  known?: string,
): ReplacePrefix {
  const parts = asLatin1(posix.join(withSlashes(root), home)).split('/');
  const tails = parts.map((_, index) => `/${parts.slice(index).join('/')}`).slice(1, -1);
  const declared = known === undefined ? files.flatMap((file) => declaredPrefix(file) ?? []) : [asLatin1(known)];
  // A package with the prefix /usr may only describe a library of the system.
  const own = declared.filter((prefix) => prefix !== '/usr' || known !== undefined || parts.at(-1) === 'usr');
  const prefixes = [...new Set([parts.join('/'), ...tails, ...own])].filter((prefix) => prefix.length > 1);
  const mention = mentionOfBytes(prefixes);

  const isOurs = (prefix: string, after: string): boolean => {
    const rest = Buffer.from(/^\/([\w@+./\x80-\xff-]*)/.exec(after)?.[1] ?? '', 'latin1').toString();
    return !SHARED.test(prefix) || !rest.includes('/') || follow(tree, below(home, rest))?.exists === true;
  };
  return (text, replacement) =>
    text.replace(mention, (prefix, at: number) =>
      isOurs(prefix, text.slice(at + prefix.length))
        ? replacement(text.slice(text.lastIndexOf('\n', at) + 1, at))
        : prefix,
    );
}

/** Finds each of these folders in the text of a package file. `rest` is a pattern for what follows one. */
export function mentionOf(folders: readonly string[], rest = ''): RegExp {
  return mentionOfBytes(folders.map(asLatin1), rest);
}

function mentionOfBytes(folders: readonly string[], rest = ''): RegExp {
  const spellings = folders.toSorted((left, right) => right.length - left.length).map(spelling);
  return new RegExp(`${PATH_START}(?:${spellings.join('|')})${PATH_END}${rest}`, 'gm');
}

/** A pattern for a path, whose special characters a file may have escaped. */
function spelling(path: string): string {
  return path.replace(/[^\w/]/g, (character) => `\\\\?\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`);
}

function declaredPrefix({ kind, text, path, home }: PackageFile): string | undefined {
  if (kind === 'cmake') return /^set\(_IMPORT_PREFIX "(\/[^"$]+)"\)/m.exec(text)?.[1];
  const value = (name: string): string | undefined =>
    new RegExp(`^[ \t]*(?:export )?${name}[ \t]*=[ \t]*(["']?)(/[^$\n]*?)/*\\1[ \t]*(?:[ \t]#.*)?$`, 'm')
      .exec(text)?.[2]
      ?.replace(/\\(.)/g, '$1');
  if (kind !== 'libtool') return value('prefix');
  const folder = asLatin1(`/${relativePath(home, folderOf(path))}`);
  const libdir = value('libdir');
  return libdir?.endsWith(folder) ? libdir.slice(0, -folder.length) : undefined;
}
