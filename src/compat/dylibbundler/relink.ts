import { posix } from 'node:path';
import type { Findings, Placed, Placement, Relinked } from '../../bundle/for-compat.js';
import { distinct, fromLoader, isolatedPath, RpathRules } from '../../bundle/for-compat.js';
import { imageNames, type MachOImage } from '../../loader/apple/image.js';
import { editFault } from '../../signing/code/slice-edit.js';
import { isWithin, relativePath } from '../../support/files/tree.js';

interface Naming {
  prefix: string;
  /** The destination, as a tree path. */
  folder: string;
  /** File names, by the name that each library is linked under. */
  uncopied: ReadonlyMap<string, string>;
}

/** Gives every library the prefix, and puts it in place of the rpaths that lead to the build machine's folders. */
export function relink(
  { layout, tree, placed, processes }: Placement<MachOImage>,
  { prefix, folder, uncopied }: Naming,
  findings: Findings,
): Relinked<MachOImage>[] {
  const programs = placed.filter(({ image }) => image.kind === 'executable');
  // A framework or an ignored library is still looked for where it was.
  const keepRpaths = new Set<MachOImage>();
  for (const { root, host, edges } of processes) {
    for (const { from, name, outcome } of edges) {
      if (outcome !== 'excluded' || !name.startsWith('@rpath/') || uncopied.has(name)) continue;
      for (const image of [from, root, host?.root ?? root]) keepRpaths.add(image);
    }
  }
  const programPaths = programs.map(({ path }) => path);
  const rules = new RpathRules(layout, tree, programPaths, (_rpath, image) => keepRpaths.has(image));
  const prefixed = (path: string): string => prefix + relativePath(folder, path);
  const viaRpath = /^@rpath(\/.*)$/s.exec(prefix)?.[1];

  const relinked = ({ path, image, targets }: Placed<MachOImage>): Relinked<MachOImage> => {
    const newName = (name: string): string => {
      const [target] = targets.get(name) ?? [];
      if (target !== undefined) return prefixed(target);
      return uncopied.has(name) ? prefix + uncopied.get(name) : name;
    };
    const names = distinct(image.needs.map(({ name }) => newName(name)));
    const needs = image.needs.map((need, index) => ({ ...need, name: names[index] ?? need.name }));
    const usesPrefix = names.some((name) => name.startsWith(prefix));
    const ownRpath = viaRpath === undefined ? prefix : fromLoader(path, rpathFolder(folder, viaRpath));
    const rpaths = image.searchPaths.map((rpath) => (rules.isAllowed(rpath, path, image) ? rpath : ownRpath));
    const searchPaths = [...new Set(viaRpath !== undefined && usesPrefix ? [...rpaths, ownRpath] : rpaths)];
    const id = image.id !== undefined && isWithin(path, folder) ? prefixed(path) : image.id;
    const after = { ...image, path: isolatedPath(path), id, needs, searchPaths };
    const fault = editFault(path, { slice: image.slice, names: imageNames(after) }, false);
    if (fault) findings.faults.push(fault);
    return { path, before: image, after };
  };

  for (const { path, image, targets } of programs) {
    const leadsThere = rules.folders(prefix, path, image).some((end) => end.path === folder);
    if (targets.size > 0 && /^@(executable|loader)_path/.test(prefix) && !leadsThere)
      findings.warnings.push(`For ${path}, ${prefix} is not the destination. Check that -p and -d agree.`);
  }
  return placed.map(relinked);
}

/** The rpath that makes `@rpath/REST` mean `folder`. */
function rpathFolder(folder: string, rest: string): string {
  return posix.join('/', folder, posix.relative(rest, '/')).slice(1);
}
