import { unlessDamaged } from '../../formats/bytes.js';
import { nameAt } from '../../formats/names.js';
import { exportsOf, type Forward } from '../../formats/pe/exports.js';
import { readImports } from '../../formats/pe/imports.js';
import type { Pe } from '../../formats/pe/model.js';
import { readFileVersion } from '../../formats/pe/resources.js';
import { groupBy } from '../../support/lists.js';
import { compareVersions } from '../../support/versions.js';
import type { Edge } from '../graph.js';
import type { PeImage } from '../windows/image.js';
import { isVisualCppRuntime } from '../windows/system.js';
import { BindingMemo, type EdgesOf, type Gap, gapsByImage, type SymbolRules } from './gap.js';

const MAX_FORWARDS = 32;
/** Every Visual C++ since 2015 has this first number, and they share the runtime's file names. */
const SHARED_RUNTIME = '14.';

/** An import that the DLL with this index among the file's needs does not define itself. */
interface Unbound {
  text: string;
  library: number;
  forward: Forward | false;
}

const memo = new BindingMemo<Pe, Unbound[]>();

export const peSymbols: SymbolRules<PeImage> = {
  findGaps: (processes) =>
    gapsByImage(processes, (from, edgesOf) => [...absentSymbols(from, edgesOf), ...olderRuntimes(from, edgesOf(from))]),
  importedSymbols: ({ pe }) => readImports(pe).flatMap(({ names, byName }) => byName.map((at) => nameAt(names, at))),
};

function indexOf(edges: readonly Edge<PeImage>[], dll: string): number {
  return edges.findIndex(({ name }) => name.toLowerCase() === dll.toLowerCase());
}

function absentSymbols(from: PeImage, edgesOf: EdgesOf<PeImage>): Gap<PeImage>[] {
  const edges = edgesOf(from);
  const files = edges.map(({ to }) => to?.pe);
  const absent = memo
    .get(from.pe, files, () => bind(from.pe, edges))
    .flatMap(({ text, library, forward }) => {
      const to = edges[library]?.to;
      const end = to && deadEnd(to, forward, edgesOf);
      return end ? { text, ...end } : [];
    });
  return [...groupBy(absent, ({ library, note }) => `${library.path}\0${note}`).values()].flatMap((group) =>
    group.slice(0, 1).map(({ library, note }) => ({
      kind: 'symbol' as const,
      from,
      lacked: group.map(({ text }) => text),
      libraries: [library],
      source: library.pe.path,
      note,
      // Another program of that name may be the one that loads it.
      isFatal: library.kind !== 'executable',
    })),
  );
}

function bind(pe: Pe, edges: readonly Edge<PeImage>[]): Unbound[] {
  const unbound: Unbound[] = [];
  for (const { dll, names, byName, byOrdinal } of edges.some(({ to }) => to) ? readImports(pe) : []) {
    const library = indexOf(edges, dll);
    const to = edges[library]?.to;
    if (!to) continue;
    const exports = exportsOf(to.pe);
    for (const at of byName) {
      const forward = exports?.byName(names, at) ?? false;
      if (forward !== true) unbound.push({ text: nameAt(names, at), library, forward });
    }
    for (const ordinal of byOrdinal) {
      const forward = exports?.byOrdinal(ordinal) ?? false;
      if (forward !== true) unbound.push({ text: `#${ordinal}`, library, forward });
    }
  }
  return unbound;
}

/** Follows an export from DLL to DLL, to the one that fails it. Nothing if it binds, or is left to the system. */
function deadEnd(
  start: PeImage,
  first: Forward | false,
  edgesOf: EdgesOf<PeImage>,
): { library: PeImage; note?: string } | undefined {
  let library = start;
  let found: Forward | boolean = first;
  for (let steps = 0; typeof found === 'object'; steps++) {
    const { dll, symbol }: Forward = found;
    const edges = edgesOf(library);
    const edge = edges[indexOf(edges, dll)];
    if (edge?.outcome === 'missing') return { library, note: `It is forwarded to ${dll}, which was not found.` };
    if (steps === MAX_FORWARDS) return { library, note: 'It is forwarded in a circle.' };
    if (!edge?.to) return undefined;
    library = edge.to;
    const exports = exportsOf(library.pe);
    found =
      (typeof symbol === 'number' ? exports?.byOrdinal(symbol) : exports?.byName(Buffer.from(symbol), 0)) ?? false;
  }
  if (found) return undefined;
  return { library, note: first ? `It is forwarded there by ${start.path.replace(/.*\//, '')}.` : undefined };
}

/** Microsoft's rule: the runtime is at least as new as the toolset of each file that uses it. */
function olderRuntimes(from: PeImage, edges: readonly Edge<PeImage>[]): Gap<PeImage>[] {
  const needed = from.pe.linkerVersion;
  if (!needed.startsWith(SHARED_RUNTIME) || isVisualCppRuntime(from.path.replace(/.*\//, ''))) return [];
  return edges.flatMap(({ name, to }) => {
    if (!to || !isVisualCppRuntime(name)) return [];
    const offered = unlessDamaged(() => readFileVersion(to.pe)) ?? to.pe.linkerVersion;
    if (!offered.startsWith(SHARED_RUNTIME) || compareVersions(offered, needed) >= 0) return [];
    return {
      kind: 'version' as const,
      from,
      lacked: [`version ${needed} of the Visual C++ runtime`],
      libraries: [to],
      source: to.pe.path,
      note: `That runtime is ${offered}, which is older than the toolset that linked the file.`,
      // The C++ library has changed under the same symbols: code from 14.40 crashes in an older std::mutex.
      isFatal: /^msvcp/i.test(name),
    };
  });
}
