import type { Transaction } from '../../support/changes/transaction.js';
import { futureRealPath, withSlashes } from '../../support/files/paths.js';
import type { Tree } from '../../support/files/tree.js';
import { mentionOf } from './old-prefixes.js';
import { type PackageFile, packageFilesIn } from './package-files.js';

/** A folder that no machine has. One slice's real one would hand its headers and libraries to the others. */
const NO_BUILD = '/xbin-build';
/** The lines whose paths a consumer certainly uses. */
const LIVE_LINE =
  /^[ \t]*((Libs|Cflags)(\.private)?:|INTERFACE_(INCLUDE_DIRECTORIES|LINK_LIBRARIES) ).*\/xbin-build\b/m;
/** Every compiler for Apple's systems has an SDK of its own, and searches that. */
const SDK = String.raw`/[^"';:<>\n]*?(?:\.sdk|/sysroot)/usr`;
const SDK_WORD = String.raw`/(?:\\.|[^\s"';:<>])*(?:\.sdk|/sysroot)/usr`;

/** Takes the build folders and the SDK out of the package files of a tree. Returns those that cannot do without. */
export function forgetBuildFolders(tree: Tree, builds: readonly string[], transaction: Transaction): string[] {
  if (builds.length === 0) return [];
  const mention = mentionOf(builds.flatMap((folder) => [folder, futureRealPath(folder)]).map(withSlashes));
  return packageFilesIn(tree).flatMap((file) => {
    const { path, entry, text } = file;
    const rewritten = withoutSdk(file).replace(mention, NO_BUILD);
    if (rewritten === text) return [];
    transaction.stage(tree, path, entry.mode, Buffer.from(rewritten, 'latin1'));
    return LIVE_LINE.test(rewritten) ? path : [];
  });
}

function withoutSdk({ kind, text }: PackageFile): string {
  if (kind !== 'cmake') {
    return text
      .replace(new RegExp(String.raw`(?<=[\s"'=])${SDK_WORD}/lib/lib([^/\s]+)\.tbd\b`, 'g'), '-l$1')
      .replace(new RegExp(String.raw`[ \t]-I${SDK_WORD}/include(?![\w/.-])`, 'g'), '');
  }
  return text
    .replace(new RegExp(`(?<=[";:])${SDK}/lib/lib([^/";]+)\\.tbd(?=[";>])`, 'g'), '$1')
    .replace(new RegExp(`;${SDK}/include(?=[";])|(?<=")${SDK}/include(;|(?="))`, 'g'), '');
}
