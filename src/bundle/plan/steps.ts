import type { Image } from '../../loader/graph.js';
import { treePath } from '../../support/files/tree.js';
import { groupByPath } from '../../support/lists.js';
import { compareText } from '../../support/text/words.js';
import type { Layout } from '../model/layout.js';
import type { Relinked } from '../model/platform.js';
export interface Edit {
  field: 'id' | 'dependency' | 'search path';
  /** Absent for something that is added. */
  from?: string;
  /** Absent for something that is removed. */
  to?: string;
  archs: string[];
}

/** What happens to one file. One without sources, edits and data is made by xbin, as a runtime's settings are. */
export interface Step {
  path: string;
  /** The files that it is copied from, one for each group of slices. Empty if it is edited where it is. */
  sources: string[];
  edits: Edit[];
  /** For a file that is no binary: the one that it is a copy of. */
  data?: string;
}

export function dataSteps(copies: ReadonlyMap<string, string>, made: Iterable<string>): Step[] {
  return [
    ...[...copies].map(([path, data]) => ({ path, sources: [], edits: [], data })),
    ...[...made].map((path) => ({ path, sources: [], edits: [] })),
  ];
}

export function stepsOf({ root }: Layout, relinked: readonly Relinked<Image>[]): Step[] {
  const steps = [...groupByPath(relinked)].map(([path, slices]): Step => {
    const edits = new Map<string, Edit>();
    for (const { before, after } of slices) {
      for (const edit of editsOf(before, after)) {
        const key = JSON.stringify(edit);
        edits.set(key, { ...edit, archs: [...(edits.get(key)?.archs ?? []), before.arch].sort() });
      }
    }
    const sources = [...new Set(slices.map(({ before }) => before.path))].filter(
      (source) => treePath(root, source) !== path,
    );
    return { path, sources, edits: [...edits.values()] };
  });
  return steps
    .filter(({ sources, edits }) => sources.length + edits.length > 0)
    .sort((left, right) => compareText(left.path, right.path));
}

function editsOf(before: Image, after: Image): Omit<Edit, 'archs'>[] {
  const edits: Omit<Edit, 'archs'>[] = [{ field: 'id', from: before.id, to: after.id }];
  edits.push(
    ...after.needs.map(({ name }, index) => ({
      field: 'dependency' as const,
      from: before.needs[index]?.name,
      to: name,
    })),
  );
  // One that changes its kind, as from RUNPATH to RPATH, is removed and added.
  const staysAlike = before.searchPathKind === after.searchPathKind;
  const added = [...after.searchPaths];
  for (const from of before.searchPaths) {
    if (staysAlike && added.includes(from)) added.splice(added.indexOf(from), 1);
    else edits.push({ field: 'search path', from });
  }
  edits.push(...added.map((to) => ({ field: 'search path' as const, to })));
  return edits.filter(({ from, to }) => from !== to);
}
