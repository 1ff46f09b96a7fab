import { posix } from 'node:path';
import { futureRealPath, realPath, withSlashes } from '../../support/files/paths.js';
import { sameContent } from '../../support/files/same-content.js';
import { addEntry, fileAt, folderOf, relativePath, type Tree } from '../../support/files/tree.js';
import { changeFolder } from '../output.js';
import { mentionOf, type ReplacePrefix } from './old-prefixes.js';
import { packageFilesIn } from './package-files.js';
import { rewrite } from './relocate.js';

/**
 * Has the package files of the prefix at `root` name its own copy of each library that a fixup took from one of `deps`.
 * Returns a warning for each file that still names one, as for a header.
 */
export async function relocateDeps(root: string, deps: readonly string[]): Promise<string[]> {
  if (deps.length === 0) return [];
  const mention = mentionOf(
    deps.flatMap((folder) => [folder, futureRealPath(folder)]).map(withSlashes),
    '(/[^\\s"\';,)>]*)?',
  );
  return changeFolder(root, [], (tree, transaction) =>
    packageFilesIn(tree).flatMap((file) => {
      const left = new Set<string>();
      const replace: ReplacePrefix = (text, replacement) =>
        text.replace(mention, (whole, rest: string | undefined, at: number) => {
          const copy = copyOf(tree, rest?.slice(1) ?? '') ?? copyArchive(tree, decoded(whole), rest?.slice(1) ?? '');
          if (copy !== undefined) return `${replacement(text.slice(text.lastIndexOf('\n', at) + 1, at))}/${copy}`;
          left.add(decoded(whole));
          return whole;
        });
      if (file.kind === 'libtool' || replace(file.text, () => '') === file.text) return stillNamed(file.path, left);
      const text = rewrite(file, replace, relativePath(folderOf(file.path), ''));
      transaction.stage(tree, file.path, file.entry.mode, Buffer.from(text, 'latin1'));
      return stillNamed(file.path, left);
    }),
  );
}

/** A library is linked by a name such as libz.so, and copied under the one that it is loaded by, libz.so.1. */
function copyOf(tree: Tree, path: string): string | undefined {
  const stemOf = (name: string): string | undefined =>
    /^(.+?)(?:\.so(?:\.\d+)*|(?:\.\d+)*\.dylib)$/.exec(posix.basename(name))?.[1];
  if (path.endsWith('.framework'))
    return [...tree.keys()].find((each) => posix.basename(each) === posix.basename(path));
  const stem = stemOf(path);
  if (stem === undefined) return undefined;
  const candidates = [path, ...[...tree.keys()].filter((each) => stemOf(each) === stem)];
  return candidates.find((each) => fileAt(tree, each));
}

/** No fixup copies a static or import library, and a consumer links it. */
function copyArchive(tree: Tree, file: string, path: string): string | undefined {
  const source = /\.(a|lib)$/.test(path) && posix.normalize(path) === path ? realPath(file) : undefined;
  const present = fileAt(tree, path);
  if (source === undefined || (present && !sameContent(present.source, source))) return undefined;
  if (!present) addEntry(tree, path, { type: 'file', source, mode: 0o644 });
  return path;
}

function decoded(bytes: string): string {
  return Buffer.from(bytes, 'latin1').toString();
}

function stillNamed(path: string, left: ReadonlySet<string>): string[] {
  if (left.size === 0) return [];
  return [`${path} names ${[...left].join(', ')}, which was not copied in. Whoever builds against it needs that too.`];
}
