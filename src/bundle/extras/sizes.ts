import type { Part } from '../../formats/manifest.js';
import type { Image } from '../../loader/graph.js';
import { statSync } from '../../support/files/read.js';
import type { Tree } from '../../support/files/tree.js';
import { addTo } from '../../support/lists.js';
import { describeSize } from '../../support/text/sizes.js';
import { count } from '../../support/text/words.js';
import type { Placement } from '../model/platform.js';

/** What a runtime adds to a bundle, with the libraries that only its modules need. */
export interface Added {
  name: string;
  files: number;
  bytes: number;
}

export function describeAdded({ name, files, bytes }: Added): string {
  return `${name} adds ${count(files, 'file')}, ${describeSize(bytes)}`;
}

/** A file that several runtimes need counts for the first. */
export function addedBy<I extends Image>(
  parts: readonly [string, Part][],
  { tree, placed }: Placement<I>,
  before: Tree,
  written: ReadonlyMap<string, string | Buffer>,
): Added[] {
  if (parts.length === 0) return [];
  const needs = new Map<string, string[]>();
  for (const { path, targets } of placed) addTo(needs, path, ...[...targets.values()].flat());
  const counted = new Set<string>();
  const claim = (paths: Iterable<string>): string[] => {
    const reached = new Set(paths);
    for (const path of reached) if (!counted.has(path)) for (const need of needs.get(path) ?? []) reached.add(need);
    const claimed = [...reached].filter((path) => !counted.has(path));
    for (const path of claimed) counted.add(path);
    return claimed;
  };
  const others = new Set([...parts.flatMap(([, { binaries }]) => [...binaries.keys()]), ...[...needs.values()].flat()]);
  claim([...needs.keys()].filter((path) => !others.has(path)));

  const sizeOf = (path: string): number => {
    const [content, entry] = [written.get(path), tree.get(path)];
    return content === undefined
      ? entry?.type === 'file'
        ? statSync(entry.source).size
        : 0
      : Buffer.byteLength(content);
  };
  const totals = new Map<string, Added>();
  for (const [name, { binaries, files }] of parts) {
    const paths = claim([...binaries.keys(), ...files.keys()]).filter(
      (path) => !before.has(path) && tree.get(path)?.type !== 'folder',
    );
    const total = totals.get(name) ?? { name, files: 0, bytes: 0 };
    totals.set(name, {
      name,
      files: total.files + paths.length,
      bytes: paths.reduce((sum, path) => sum + sizeOf(path), total.bytes),
    });
  }
  return [...totals.values()].filter(({ files }) => files > 0);
}
