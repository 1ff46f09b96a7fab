import { posix } from 'node:path';
import type { Image } from '../../../loader/graph.js';
import { below, folderOf } from '../../../support/files/tree.js';
import type { DebugFormat } from '../../model/debug-format.js';

export interface DebugPlace<I extends Image> {
  /** The binary's path in the bundle. */
  path: string;
  images: [I, ...I[]];
  /** The path of its debug information in the folder for those. */
  place: string;
}

/** All lie side by side, where debuggers look. Only namesakes keep the folders that they have in the bundle. */
export function debugPlaces<I extends Image>(
  format: DebugFormat<I>,
  binaries: Iterable<readonly [string, readonly I[]]>,
): DebugPlace<I>[] {
  const all = [...binaries].flatMap(([path, [first, ...others]]): DebugPlace<I>[] =>
    first ? [{ path, images: [first, ...others], place: format.fileName(posix.basename(path), first) }] : [],
  );
  const uses = new Map<string, number>();
  for (const { place } of all) uses.set(place.toLowerCase(), (uses.get(place.toLowerCase()) ?? 0) + 1);
  return all.map((each) =>
    uses.get(each.place.toLowerCase()) === 1 ? each : { ...each, place: below(folderOf(each.path), each.place) },
  );
}
