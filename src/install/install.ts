import { hash } from 'node:crypto';
import { dirname, join, resolve } from 'node:path';
import { isFolder } from '../support/files/paths.js';
import { below, readTree, type Tree, treePath } from '../support/files/tree.js';
import { bundleFolder } from './bundle-folder.js';
import { belowDestdir, installedPath } from './destdir.js';
import { removeDropped } from './dropped.js';
import { fixBundles, refuseRivalVariables } from './fix.js';
import type { Bundle, Installed } from './model.js';
import { overlay } from './overlay.js';
import { secondCopies } from './second-copies.js';
import { withoutStaging } from './wording.js';

export type { Bundle };

export type PlacedFiles = Pick<Installed, 'files' | 'warnings'>;

export interface Destination {
  /** DESTDIR, or the root. */
  root: string;
  /** The user's build folder, then those of the other slices. */
  builds: readonly string[];
  /** What tells this install from others to the same root, such as the prefix and the component. */
  identity: readonly string[];
}

/** Fixes up the bundles of a stage, and any second copy of one, and lays the result over the destination. */
export async function installStage(stage: string, given: readonly Bundle[], to: Destination): Promise<Installed> {
  const [build = ''] = to.builds;
  const bundles = [...given, ...secondCopies(stage, given)].map((bundle) => {
    const debugSymbols = bundle.options.debugSymbols && resolve(build, bundle.options.debugSymbols);
    return { ...bundle, options: { ...bundle.options, debugSymbols, builtIn: [...to.builds] } };
  });
  refuseRivalVariables(stage, given);
  const fixed = await fixBundles(stage, bundles, to.root);
  const placed = await placeStage(stage, to.root, bundles, join(build, 'xbin'), to.identity);
  const warnings = [...fixed.warnings, ...placed.warnings].map((text) => withoutStaging(text, dirname(stage)));
  return { ...fixed, files: placed.files, warnings: [...new Set(warnings)] };
}

/**
 * Lays a finished stage over `root`. What it put into apps is recorded in the folder `records`, for the next install
 * to `root` that has the same `identity`.
 */
export async function placeStage(
  stage: string,
  root: string,
  bundles: readonly Bundle[],
  records: string,
  identity: readonly string[],
  tree = readTree(stage),
): Promise<PlacedFiles> {
  const paths = [...tree].filter(([, { type }]) => type !== 'folder').map(([path]) => path);
  const written = overlay(tree, root);
  const prefix = bundles[0]?.path ?? root;
  const files = paths.map((path) => ({
    path: join(root, path),
    installed: installedPath(prefix, path),
    written: written.has(path),
  }));

  const apps = bundles.filter(({ path }) => bundleFolder(stage, path) && isFolder(belowDestdir(stage, path)));
  const record = join(records, `installed-${hash('md5', JSON.stringify([root, ...identity]))}`);
  const inTree = ({ path }: Bundle): string => treePath(stage, belowDestdir(stage, path)) ?? '';
  const fromRoot = (path: string): string => `/${path}`;
  removeDropped(record, root, apps.map(inTree).map(fromRoot), paths.map(fromRoot));
  // Another component, or the user, has put more into the app than was sealed.
  const unsealed = apps.filter((app) => holdsMore(root, inTree(app), tree));
  const again = unsealed.map(({ app, options: { debugSymbols, ...options }, ...bundle }) => ({ ...bundle, options }));
  return { files, warnings: (await fixBundles(root, again, root)).warnings };
}

function holdsMore(root: string, app: string, staged: Tree): boolean {
  return [...readTree(join(root, app)).keys()].some((path) => !staged.has(below(app, path)));
}
