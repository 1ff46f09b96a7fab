// Make makes each bundle in a prefix of its own, and installs them all into one.

import { readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { type Parts, type Parts, RECORD, RECORD, readRecord, recordText, recordText } from '../../bundle/extras/record.js';
import { SETTINGS_FILE } from '../../bundle/model/variables.js';
import { XbinError } from '../../support/errors.js';
import { sameContent } from '../../support/files/same-content.js';
import { readTree, type Tree } from '../../support/files/tree.js';

/** The trees of `folders`, where those of xbin's own files that differ are joined in `work`. Throws for any other. */
export function agreeingTrees(folders: readonly string[], work: string): Tree[] {
  const trees = folders.map((folder) => readTree(folder));
  const paths = folders.length > 1 ? new Set(trees.flatMap((tree) => [...tree.keys()])) : [];
  for (const [index, path] of [...paths].entries()) {
    const versions = trees.flatMap((tree, at) => {
      const entry = tree.get(path);
      return entry?.type === 'file' ? { tree, entry, name: basename(folders[at] ?? '') } : [];
    });
    const [first] = versions;
    const other = first && versions.slice(1).find(({ entry }) => !sameContent(first.entry.source, entry.source));
    if (!first || !other) continue;
    const sources = versions.map(({ entry }) => entry.source);
    const text = path === RECORD ? joinRecords(sources) : basename(path) === SETTINGS_FILE && joinSettings(sources);
    if (!text) {
      throw new XbinError(
        `${path}: the bundles of ${first.name} and ${other.name} have different files here, and ` +
          'nothing was installed. Give both the same libraries and FIXUP_FLAGS, or each its own APP.',
      );
    }
    const source = join(work, String(index));
    writeFileSync(source, text, { mode: first.entry.mode });
    for (const { tree, entry } of versions) tree.set(path, { ...entry, source });
  }
  return trees;
}

function joinRecords(sources: readonly string[]): string {
  const joined: Parts = new Map();
  for (const [name, part] of sources.flatMap((source) => [...readRecord('', source, [])])) {
    const { binaries = [], files = [], variables = [] } = joined.get(name) ?? {};
    const added = part.variables.filter((each) => !variables.some((it) => JSON.stringify(it) === JSON.stringify(each)));
    joined.set(name, {
      binaries: [...binaries, ...part.binaries],
      files: [...files, ...part.files],
      variables: [...variables, ...added],
    });
  }
  return recordText('', joined);
}

/** Nothing if they give one variable two values. */
function joinSettings(sources: readonly string[]): string | undefined {
  const lines = [...new Set(sources.flatMap((source) => readFileSync(source, 'utf8').split(/(?<=\n)/)))];
  const settings = lines.flatMap((line) => /^(bundle|(?:set|export) \w+)/.exec(line)?.[0] ?? []);
  return new Set(settings).size === settings.length ? lines.join('') : undefined;
}
