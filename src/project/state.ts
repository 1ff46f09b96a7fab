import { createHash } from 'node:crypto';
import { existsSync, lstatSync, readdirSync, realpathSync } from 'node:fs';
import { RESULT_MARKERS } from '../support/files/markers.js';

/** Large, or changed by a look alone. */
const UNWATCHED = /^(node_modules|objects|lfs|\.ninja_(log|deps|lock)|meson-logs)$/;

/** A digest of everything below `paths`. Folders with the results of a build count only if they are named. */
export function stateOfPaths(paths: readonly string[], followsLinks = true): string {
  const digest = createHash('sha256');
  const seen = new Set<string>();
  const visit = (path: string, isTop: boolean): void => {
    const stat = lstatSync(path, { throwIfNoEntry: false });
    if (stat?.isDirectory()) {
      const names = readdirSync(path);
      if (!isTop && followsLinks && RESULT_MARKERS.some((name) => names.includes(name))) return;
      digest.update(`${path}/\0`);
      const isWatched = (name: string): boolean =>
        !UNWATCHED.test(name) || (/^(objects|lfs)$/.test(name) && !path.includes('/.git'));
      for (const name of names.filter(isWatched)) visit(`${path}/${name}`, false);
      return;
    }
    digest.update(`${path} ${stat?.size} ${stat?.mtimeMs} ${stat?.ctimeMs}\0`);
    const target = stat?.isSymbolicLink() && (followsLinks || isTop) && existsSync(path) && realpathSync(path);
    // A link to a folder far above would lead through the whole machine.
    if (!target || seen.has(target) || path.startsWith(`${target}/`) || target === '/') return;
    seen.add(target);
    visit(target, isTop);
  };
  try {
    for (const path of paths) visit(path, true);
  } catch {
    // What cannot be read cannot be vouched for.
    digest.update(String(Math.random()));
  }
  return digest.digest('hex');
}
