import { hash } from 'node:crypto';
import type { Transaction } from '../../support/changes/transaction.js';
import { folderOf, isWithin, relativePath, type Tree } from '../../support/files/tree.js';
import { prefixReplacer, type ReplacePrefix } from './old-prefixes.js';
import { type PackageFile, type PackageKind, packageFilesIn } from './package-files.js';
import { withUnquotedPaths } from './pkg-config.js';

/** A prefix that no machine has, so nothing of another install is ever found through it. */
export const NOWHERE = '/xbin-prefix';

/** `up` leads from the file's folder to its prefix. */
type Rewrite = (file: PackageFile, replace: ReplacePrefix, up: string) => string;

const REWRITES: Record<PackageKind, Rewrite> = {
  'pkg-config': rewritePkgConfig,
  cmake: rewriteCmake,
  libtool: rewriteLibtool,
  script: rewriteScript,
};

export interface Configured {
  /** The prefix that the inputs were configured with. */
  prefix?: string;
  /** The folder of each input that stands for it, if the inputs are whole DESTDIRs. */
  home?: string;
}

/** Makes the package files of the tree at `root` find their prefix from their own place. Returns those that changed. */
export function relocate(root: string, tree: Tree, transaction: Transaction, configured: Configured = {}): string[] {
  const { prefix: configuredPrefix, home: top = '' } = configured;
  const all = packageFilesIn(tree);
  const homes = new Set([top, ...(configuredPrefix === undefined ? all.map(({ home }) => home) : [])]);
  const changed = new Set<string>();
  // Outermost first: a folder such as lib/kit only looks like a prefix, and its files name the one above.
  for (const home of [...homes].sort((left, right) => left.length - right.length)) {
    const own = all.filter((file) => file.home === home);
    const replace = prefixReplacer({ root, tree, home }, own, configuredPrefix);
    for (const file of all.filter(({ path }) => isWithin(path, home) && !changed.has(path))) {
      if (file.home !== home && replace(file.text, () => '') === file.text) continue;
      const text = rewrite(file, replace, relativePath(folderOf(file.path), home));
      if (text === file.text) continue;
      transaction.stage(tree, file.path, file.entry.mode, Buffer.from(text, 'latin1'));
      changed.add(file.path);
    }
  }
  return [...changed];
}

export function rewrite(file: PackageFile, replace: ReplacePrefix, up: string): string {
  return REWRITES[file.kind](file, replace, up);
}

function rewritePkgConfig({ text }: PackageFile, replace: ReplacePrefix, up: string): string {
  const body = replace(text, () => `\${pcfiledir}/${up}`);
  return body.includes('${pcfiledir}') ? withUnquotedPaths(body) : body;
}

function rewriteCmake({ text, path, home }: PackageFile, replace: ReplacePrefix, up: string): string {
  // A macro sees its caller's CMAKE_CURRENT_LIST_DIR, and find_dependency() reads other files in the same scope.
  const variable = `_xbin_prefix_${hash('sha256', relativePath(home, path)).slice(0, 8)}`;
  const body = replace(text, () => `\${${variable}}`);
  if (body === text) return text;
  const definition = `get_filename_component(${variable} "\${CMAKE_CURRENT_LIST_DIR}/${up}" ABSOLUTE)\n`;
  // A fixup gives libraries such install names, and CMake adds an rpath for them only if it is told.
  return (
    (text.includes(definition) ? '' : definition) +
    body.replace(/(IMPORTED_SONAME\w* ")\$\{_xbin_prefix_\w+\}[^"]*\/(?=[^"/]+\.dylib")/g, '$1@rpath/')
  );
}

/**
 * libtool takes the library beside the .la file when libdir has none. It has no such fallback for dependencies, but
 * looks for -lNAME in that folder too.
 */
function rewriteLibtool({ text }: PackageFile, replace: ReplacePrefix): string {
  const byName = (word: string): string => word.replace(/^=?\/.*\/lib([^/]+)\.la$/, '-l$1');
  return replace(text, () => NOWHERE).replace(/(?<=^dependency_libs=')[^']*/m, (words) =>
    words
      .split(' ')
      .filter((word) => !word.startsWith(`-L${NOWHERE}/`) && !word.startsWith(`-R${NOWHERE}/`))
      .map(byName)
      .join(' '),
  );
}

function rewriteScript({ text }: PackageFile, replace: ReplacePrefix, up: string): string {
  const body = replace(text, (before) => (endsInSingleQuotes(before) ? `'"$xbin_prefix"'` : '${xbin_prefix}'));
  if (body === text || text.includes('\nxbin_prefix=$(')) return body;
  const definition = [
    '# Added by xbin: the prefix is found from the place of this script, behind any links to it.',
    'xbin_prefix=$(',
    '  unset CDPATH; self=$0',
    '  while cd -P -- "$(dirname -- "$self")" && [ -h "${self##*/}" ]; do self=$(readlink -- "${self##*/}"); done',
    `  cd ${up} && pwd`,
    ')',
  ];
  return body.replace('\n', () => `\n${definition.join('\n')}\n`);
}

function endsInSingleQuotes(line: string): boolean {
  return /^(?:\\.|"(?:\\.|[^"\\])*"|'[^']*'|[^\\"'])*'[^']*$/.test(line);
}
