import { exportsOf } from '../../formats/macho/exports.js';
import { visitImports } from '../../formats/macho/imports.js';
import type { CodeSlice } from '../../formats/macho/model.js';
import { threeParts } from '../../formats/macho/model.js';
import { nameAt } from '../../formats/names.js';
import { groupBy } from '../../support/lists.js';
import { compareVersions } from '../../support/versions.js';
import type { MachOImage } from '../apple/image.js';
import type { Edge } from '../graph.js';
import { BindingMemo, type EdgesOf, type Gap, gapsByImage, type SymbolRules } from './gap.js';

/** dyld holds a library to its compatibility version only if it was built for a system older than these. */
const LAST_ENFORCED: Record<string, string> = { macos: '10.14', ios: '12', tvos: '12', watchos: '5' };
const ANY_VERSION = 0xffffffff;
const MAX_REEXPORTS = 256;

/** An import that the library with this index among the file's needs does not define itself. */
interface Unbound {
  names: Buffer;
  at: number;
  library: number;
}

const memo = new BindingMemo<CodeSlice, Unbound[]>();

export const machOSymbols: SymbolRules<MachOImage> = {
  findGaps: (processes) =>
    gapsByImage(processes, (from, edgesOf) => [
      ...absentSymbols(from, edgesOf),
      ...olderLibraries(from, edgesOf(from)),
    ]),
  importedSymbols({ slice }) {
    const symbols = new Set<string>();
    visitImports(slice, (names, at) => symbols.add(sourceName(nameAt(names, at))));
    return [...symbols];
  },
  sourceName,
};

/** The compiler puts an underscore in front of every name. */
function sourceName(symbol: string): string {
  return symbol.replace(/^_/, '');
}

function absentSymbols(from: MachOImage, edgesOf: EdgesOf<MachOImage>): Gap<MachOImage>[] {
  const edges = edgesOf(from);
  const slices = edges.map(({ to }) => to?.slice);
  const absent = memo
    .get(from.slice, slices, () => bind(from.slice, slices))
    .filter(({ names, at, library }) => !mayExport(edges[library]?.to, names, at, edgesOf, { left: MAX_REEXPORTS }));
  return [...groupBy(absent, ({ library }) => edges[library]?.to)].flatMap(([library, symbols]) => {
    if (!library) return [];
    const lacked = [...new Set(symbols.map(({ names, at }) => nameAt(names, at)))];
    const reexported = edgesOf(library).flatMap(({ to }, index) =>
      to && library.slice.macho.dependencies[index]?.link === 'reexport' ? to : [],
    );
    const libraries = [library, ...reexported];
    return { kind: 'symbol' as const, from, lacked, libraries, source: library.slice.path, isFatal: true };
  });
}

function bind(slice: CodeSlice, libraries: readonly (CodeSlice | undefined)[]): Unbound[] {
  const tries = libraries.map((library) => library && exportsOf(library));
  const unbound: Unbound[] = [];
  if (tries.every((trie) => !trie)) return unbound;
  visitImports(slice, (names, at, ordinal, isWeak) => {
    const trie = ordinal > 0 && !isWeak ? tries[ordinal - 1] : undefined;
    if (trie && trie.find(names, at) !== true) unbound.push({ names, at, library: ordinal - 1 });
  });
  return unbound;
}

/** A library that is not in the bundle may have anything. `budget` ends a circle of re-exports. */
function mayExport(
  library: MachOImage | undefined,
  names: Buffer,
  at: number,
  edgesOf: EdgesOf<MachOImage>,
  budget: { left: number },
): boolean {
  const trie = library && exportsOf(library.slice);
  if (!trie) return true;
  if (budget.left-- <= 0) return false;
  const found = trie.find(names, at);
  if (found === true) return true;
  const edges = edgesOf(library);
  if (found) return mayExport(edges[found.ordinal - 1]?.to, found.names, found.at, edgesOf, budget);
  return library.slice.macho.dependencies.some(
    ({ link }, index) => link === 'reexport' && mayExport(edges[index]?.to, names, at, edgesOf, budget),
  );
}

function olderLibraries(from: MachOImage, edges: readonly Edge<MachOImage>[]): Gap<MachOImage>[] {
  return edges.flatMap(({ to, optional }, index) => {
    const needed = from.slice.macho.dependencies[index]?.compatibilityVersion ?? ANY_VERSION;
    const offered = to?.slice.macho.id?.compatibilityVersion ?? needed;
    if (!to || needed === ANY_VERSION || offered >= needed) return [];
    const isEnforced = to.slice.macho.builds.every(
      ({ platform, minOs }) => compareVersions(minOs, LAST_ENFORCED[platform.replace('-simulator', '')] ?? '0') < 0,
    );
    // 0 is what the linker writes if it is given none, and says nothing of a library's age.
    if (offered === 0 && !isEnforced) return [];
    return {
      kind: 'version' as const,
      from,
      lacked: [`compatibility version ${threeParts(needed)}`],
      libraries: [to],
      source: to.slice.path,
      note: `That library has ${threeParts(offered)}, so it is older than the one that was linked.`,
      isFatal: isEnforced && !optional,
    };
  });
}
