import { basename } from 'node:path';
import type { Copies } from '../../formats/manifest.js';
import type { Image } from '../../loader/graph.js';
import { XbinError } from '../../support/errors.js';
import { namedPath, realPath } from '../../support/files/paths.js';
import { below, isWithin, type Tree, treePath } from '../../support/files/tree.js';
import { addTo } from '../../support/lists.js';
import type { Layout } from '../model/layout.js';
import { entriesOf } from '../model/package.js';
import type { Adopter, AdoptionContext } from './adopt.js';
import { linkSecondName } from './plugin-links.js';

/** Makes each `--plugin` a root, and copies in those that lie outside. Returns those. */
export function adoptPlugins<I extends Image>(
  layout: Layout,
  context: AdoptionContext<I>,
  adopter: Adopter<I>,
): Copies {
  const { members, platform, cache, options } = context;
  const programs = [...members.roots].filter(([image]) => image.kind === 'executable').map(([, path]) => path);
  const copies: Copies = new Map();
  const outside = new Map<string, Tree[]>();
  for (const plugin of new Set(options.plugin)) {
    const real = realPath(plugin);
    if (real === undefined)
      throw new XbinError(`${plugin}: no such plugin. Build it first, or check the path given to --plugin.`);
    const entries = entriesOf(real);
    if (![...entries.values()].some((entry) => entry.type === 'file' && cache.read(entry.source).length > 0)) {
      throw new XbinError(`${plugin}: this is no plugin in ${platform.name} format. Check the path given to --plugin.`);
    }
    const inside = treePath(layout.lone === undefined ? layout.source : layout.root, real);
    const own = inside === undefined ? [] : members.list().filter(({ path }) => isWithin(path, inside));
    for (const { path, image } of own) members.makeRoot(path, image);
    if (own.length > 0) continue;
    const path = below(platform.pluginFolder(layout, members.tree, programs), basename(plugin));
    platform.repairLayout?.(entries, basename(plugin));
    addTo(outside, path, entries);
    addTo(copies, path, namedPath(plugin));
  }
  const places = new Map<string, string>();
  for (const [path, sources] of outside)
    if (!linkSecondName(context, path, sources, places)) adopter.plugin(path, sources);
  return copies;
}
