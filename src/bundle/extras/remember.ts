import { join } from 'node:path';
import type { Part } from '../../formats/manifest.js';
import { MANIFEST } from '../../formats/manifest.js';
import type { Image } from '../../loader/graph.js';
import { treePath } from '../../support/files/tree.js';
import type { AdoptionContext } from '../gather/adopt.js';
import type { LastRun } from '../gather/earlier/last-run.js';
import { stateOfSources, writeLastRun } from '../gather/earlier/last-run.js';

/** Notes the state of the sources now, and gives a function that saves it for the next run into this folder. */
export function rememberRun<I extends Image>(
  { members, earlier: { history }, options }: AdoptionContext<I>,
  manifests: ReadonlyMap<string, Part[]>,
): () => void {
  const { layout, lastRun, anchor, trees } = history;
  const isFolderCopy = history.isCopying && layout.lone === undefined;
  const isCarried = history.manifests.size > 0 && !history.isRenewing;
  if (options.staging || layout.selection || isCarried || (manifests.size === 0 && !isFolderCopy)) return () => {};

  const binaries: LastRun['binaries'] = {};
  for (const [path, sources] of [...manifests.values()].flat().flatMap((part) => [...part.binaries])) {
    const images = members.within(path).map(({ image }) => image);
    const isCopied =
      images.some((image) => treePath(layout.root, image.path) === undefined) && !trees.supplied.has(path);
    const known = isCopied
      ? { state: stateOfSources(sources), builds: images.map((image) => image.fingerprint()) }
      : lastRun?.binaries[path];
    if (known) binaries[path] = known;
  }
  const inputs = { ...lastRun?.inputs, ...(isFolderCopy && { [layout.source]: [...trees.supplied] }) };
  return () => {
    const written = [...manifests].flatMap(([prefix, parts]) =>
      parts.length > 0 ? [[prefix, join(layout.root, prefix, MANIFEST)] as const] : [],
    );
    writeLastRun(layout.root, new Map(written), { anchor, binaries, inputs });
  };
}
