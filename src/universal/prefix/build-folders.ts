import { futureRealPath, withSlashes } from '../../support/files.js';
import type { Transaction } from '../../support/transaction.js';
import type { Tree } from '../../support/tree.js';
import { mentionOf } from './old-prefixes.js';
import { packageFilesIn } from './package-files.js';

/** A folder that no machine has. One slice's real one would hand its headers and libraries to the others. */
const NO_BUILD = '/xbin-build';
/** The lines whose paths a consumer certainly uses. */
const LIVE_LINE =
  /^[ \t]*((Libs|Cflags)(\.private)?:|INTERFACE_(INCLUDE_DIRECTORIES|LINK_LIBRARIES) ).*\/xbin-build\b/m;

/** Takes the build folders out of the package files of a tree. Returns those that cannot do without. */
export function forgetBuildFolders(tree: Tree, builds: readonly string[], transaction: Transaction): string[] {
  if (builds.length === 0) return [];
  const mention = mentionOf(builds.flatMap((folder) => [folder, futureRealPath(folder)]).map(withSlashes));
  return packageFilesIn(tree).flatMap(({ path, entry, text }) => {
    const rewritten = text.replace(mention, NO_BUILD);
    if (rewritten === text) return [];
    transaction.stage(tree, path, entry.mode, Buffer.from(rewritten, 'latin1'));
    return LIVE_LINE.test(rewritten) ? path : [];
  });
}
