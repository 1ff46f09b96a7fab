// Installs into one prefix add to each other: each replaces only what xbin had put there for its own programs.

import { hash } from 'node:crypto';
import { chmodSync, writeFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import type { Part } from '../formats/manifest.js';
import { MANIFEST, manifestText, parseManifest, prefixOfManifest, SETTINGS } from '../formats/manifest.js';
import type { Fault } from '../support/fault.js';
import { FaultsError } from '../support/fault.js';
import { isFile } from '../support/files/paths.js';
import { readFileSync } from '../support/files/read.js';
import type { Tree } from '../support/files/tree.js';
import { addEntry, below, fileAt, isSameEntry } from '../support/files/tree.js';
import { addTo } from '../support/lists.js';
import { clashFault } from './checks/manifest.js';
import type { Destination } from './extras/installed.js';
import { joinWithInstalled, unclaimed } from './extras/installed.js';
import { partsSetBy, rivalVariables, SETTINGS_FILE, settingsText, variablesOf } from './model/variables.js';

export interface JoinedPrefix {
  /** What to lay over the destination. Its manifests and its files of variables cover the other programs too. */
  tree: Tree;
  /** What xbin had put there, and no program has now. */
  obsolete: string[];
}

/** Joins staged trees with each other and with the destination. Throws if two need different files in one place. */
export function joinPrefix(stages: readonly Tree[], destination: Destination): JoinedPrefix {
  const faults: Fault[] = [];
  const { tree, manifests } = unite(stages, faults);
  const { root, scratch } = destination;
  const obsolete: string[] = [];
  const write = (path: string, text: string): void => {
    const source = join(scratch, hash('sha1', path));
    writeFileSync(source, text);
    chmodSync(source, 0o644);
    addEntry(tree, path, { type: 'file', source, mode: 0o644 });
  };
  const folders = [...tree].flatMap(([path, { type }]) => (type === 'folder' ? path : []));
  for (const prefix of new Set(['', ...folders, ...manifests.keys()])) {
    const path = below(prefix, MANIFEST);
    const file = join(root, path);
    const old = isFile(file) ? parseManifest(prefix, readFileSync(file, 'utf8'), faults) : [];
    if (old.length === 0 && !manifests.has(prefix)) continue;
    const parts = joinWithInstalled(manifests.get(prefix) ?? [], old, tree, destination, faults);
    obsolete.push(...unclaimed(old, parts, tree, root));
    for (const settings of new Set(parts.flatMap(({ name, files }) => (name === SETTINGS ? [...files.keys()] : [])))) {
      const source = fileAt(tree, settings)?.source ?? join(root, settings);
      const bundle = isFile(source) ? /^bundle .*/m.exec(readFileSync(source, 'utf8'))?.[0] : undefined;
      const sharers = partsSetBy(settings, parts);
      faults.push(...rivalVariables(settings, sharers));
      // Format 2 may not have recorded all that its file sets.
      if (bundle && sharers.some(({ owners }) => owners.length > 0))
        write(settings, settingsText(bundle, variablesOf(sharers)));
    }
    const text = manifestText(prefix, parts);
    if (parts.length === 0) obsolete.push(path);
    else if (manifests.has(prefix) || text !== manifestText(prefix, old)) write(path, text);
  }
  const shown = faults.map((fault) => ({ ...fault, subject: join(root, fault.subject) }));
  if (faults.length > 0) throw new FaultsError(shown, 'nothing was installed');
  return { tree, obsolete };
}

/** One tree of several, with the parts of their manifests by prefix. */
function unite(stages: readonly Tree[], faults: Fault[]): { tree: Tree; manifests: Map<string, Part[]> } {
  const tree: Tree = new Map();
  const manifests = new Map<string, Part[]>();
  for (const [path, entry] of stages.flatMap((stage) => [...stage])) {
    const prefix = prefixOfManifest(path);
    const rival = tree.get(path);
    if (prefix !== undefined && entry.type === 'file')
      addTo(manifests, prefix, ...parseManifest(prefix, readFileSync(entry.source, 'utf8'), faults));
    else if (rival && !isSameEntry(rival, entry) && posix.basename(path) !== SETTINGS_FILE)
      faults.push(
        clashFault(
          path,
          ...[rival, entry].map((each) => ({
            owners: [],
            source: each.type === 'file' ? each.source : `a ${each.type}`,
          })),
        ),
      );
    tree.set(path, entry);
  }
  return { tree, manifests };
}
