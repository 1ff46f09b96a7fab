import { hash } from 'node:crypto';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { joinPrefix } from '../bundle/shared-prefix.js';
import { lock } from '../support/changes/lock.js';
import { isFolder } from '../support/files/paths.js';
import { below, readTree, treePath } from '../support/files/tree.js';
import { withContent } from '../support/files/walk.js';
import { makeWorkFolder } from '../support/files/work-folder.js';
import { ignoreFolder, noteChange, noteOutput, unobserved } from '../support/records/observations.js';
import { bundleFolder } from './bundle-folder.js';
import { belowDestdir, installedPath } from './destdir.js';
import { droppedFiles } from './dropped.js';
import { fixBundles } from './fix.js';
import type { Bundle, Installed, ProjectFolders } from './model.js';
import { overlay } from './overlay.js';

export interface InstallTarget {
  /** DESTDIR, or the root. */
  root: string;
  /** The folder in which to record what was installed. */
  records: string;
}

export interface FinishedStage {
  stage: string;
  bundles: readonly Bundle[];
  /** What tells this install from others to the same root, such as the prefix and the component. */
  identity: readonly string[];
  /** The tree path of a folder that holds only what this install puts there, as an app does. */
  ownFolder?: string;
}

export type PlacedFiles = Pick<Installed, 'files' | 'warnings'>;

/** Lays finished stages over the destination, and removes what earlier installs of them have left behind. */
export async function placeStages(
  stages: readonly FinishedStage[],
  project: ProjectFolders,
  { root, records }: InstallTarget,
): Promise<PlacedFiles> {
  const inTree = ({ path }: Bundle): string => treePath(root, belowDestdir(root, path)) ?? '';
  const bundles = stages.flatMap((each) => each.bundles);
  const appsOf = ({ stage, bundles: own }: FinishedStage): Bundle[] =>
    own.filter(({ path }) => bundleFolder(stage, path) && isFolder(belowDestdir(stage, path)));
  const apps = stages.flatMap(appsOf);
  const release = await lock(`install to ${root}`);
  const scratch = makeWorkFolder('xbin-install');
  try {
    // What is at the destination is the receipt's output, and no input.
    const { tree, paths, written, removed } = unobserved(() => {
      const destination = { root, source: project.source, bundles: bundles.map(inTree), scratch };
      const joined = joinPrefix(
        stages.map(({ stage }) => readTree(stage)),
        destination,
      );
      const leaves = [...joined.tree].flatMap(([path, { type }]) => (type === 'folder' ? [] : path));
      const dropped = stages.map((each) => {
        const record = join(records, `installed-${hash('md5', JSON.stringify([root, ...each.identity]))}`);
        return droppedFiles(record, [...appsOf(each).map(inTree), ...(each.ownFolder ? [each.ownFolder] : [])], leaves);
      });
      const gone = [...joined.obsolete, ...dropped.flatMap((each) => each.paths)];
      const changed = overlay(joined.tree, root, gone);
      for (const { forget } of dropped) forget();
      return { tree: joined.tree, paths: leaves, written: changed, removed: gone };
    });
    // Another component, or the user, has put more into the app than was sealed.
    const holdsMore = (app: string): boolean =>
      [...readTree(join(root, app)).keys()].some((path) => !tree.has(below(app, path)));
    const unsealed = apps.filter((app) => unobserved(() => holdsMore(inTree(app))));
    const again = unsealed.map(({ app, options: { debugSymbols, ...options }, ...bundle }) => ({ ...bundle, options }));
    for (const app of apps) ignoreFolder(join(root, inTree(app)));
    const { warnings } = await fixBundles(root, again, project);

    const inApps = unobserved(() => apps.flatMap((app) => withContent(join(root, inTree(app)))));
    for (const path of [...paths.map((each) => join(root, each)), ...inApps]) noteOutput(path);
    for (const path of removed) noteChange(join(root, path));
    const prefix = bundles[0]?.path ?? root;
    const files = paths.map((path) => ({
      path: join(root, path),
      installed: installedPath(prefix, path),
      written: written.has(path),
    }));
    return { files, warnings };
  } finally {
    rmSync(scratch, { recursive: true, force: true });
    release();
  }
}
