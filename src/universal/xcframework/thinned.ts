import { basename, dirname } from 'node:path';
import type { Transaction } from '../../support/changes/transaction.js';
import type { Tree } from '../../support/files/tree.js';
import { buildPlist, isDictionary, readPlist } from '../../support/text/plist.js';

/** Xcode trusts an XCFramework's Info.plist, so each one in `input` stops listing what is thinned away. */
export function listOnly(archs: readonly string[], input: Tree, result: Tree, transaction: Transaction): void {
  for (const [path, entry] of input) {
    if (entry.type !== 'file' || basename(path) !== 'Info.plist' || !dirname(entry.source).endsWith('.xcframework'))
      continue;
    const info = readPlist(entry.source);
    let isChanged = false;
    for (const library of [info.AvailableLibraries].flat().filter(isDictionary)) {
      const listed = [library.SupportedArchitectures ?? []].flat();
      const kept = listed.filter((arch) => archs.includes(String(arch)));
      // A library that has none of them is kept whole.
      if (kept.length === 0 || kept.length === listed.length) continue;
      library.SupportedArchitectures = kept;
      isChanged = true;
    }
    if (isChanged) transaction.stage(result, path, entry.mode, buildPlist(info, entry.source));
  }
}
