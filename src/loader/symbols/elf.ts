import { posix } from 'node:path';
import { symbolsOf } from '../../formats/elf/symbols.js';
import type { ElfImage } from '../elf-image.js';
import { systemLibrary } from '../elf-system.js';
import type { Edge, Process } from '../graph.js';
import { isCLibrarySymbol } from './c-library.js';
import { anyDefines, type Unbound, unboundByOwnLibraries } from './elf-own-libraries.js';
import { edgesByImage, type Gap, gapsUnlessDamaged, groupBy, type SymbolRules } from './gap.js';

/** What the programs that are known for their modules export to them. */
const HOST_SYMBOLS =
  /^(_?Py|napi_|node_|uv_|_ZNK?(2v8|4node)|lua|rb_|ruby_|Perl|PL_|_?zend_|php_|Tcl_|Tk_|apr?_|ngx_|Rf?_|enif_|caml_|scm_)/;

export const elfSymbols: SymbolRules<ElfImage> = {
  findGaps(processes) {
    let all: ElfImage[] | undefined;
    const wholeBundle = (): ElfImage[] => (all ??= [...new Set(processes.flatMap(imagesOf))]);
    return processes.flatMap((process) =>
      [...edgesByImage(process)].flatMap(([from, edges]) =>
        gapsUnlessDamaged(from, () => gapsOf(from, edges, process, wholeBundle)),
      ),
    );
  },
  importedSymbols({ elf }) {
    const symbols = symbolsOf(elf);
    return symbols?.undefinedSymbols(true).map((symbol) => symbols.text(symbol)) ?? [];
  },
};

function imagesOf({ root, loaded }: Process<ElfImage>): ElfImage[] {
  return [...new Set([root, ...loaded.values()])];
}

function gapsOf(
  from: ElfImage,
  edges: readonly Edge<ElfImage>[],
  process: Process<ElfImage>,
  wholeBundle: () => ElfImage[],
): Gap<ElfImage>[] {
  const libraries = edges.map(({ to }) => to);
  const bundled = [...new Set(libraries.filter((library) => library !== undefined))];
  const isModule = process.root.kind !== 'executable';
  if (isModule && bundled.length === 0) return [];
  let unbound = unboundByOwnLibraries(from, libraries);
  if (unbound.length > 0) unbound = unboundIn(process, from, unbound, isModule ? wholeBundle() : imagesOf(process));

  const byLibrary = groupBy(unbound, ({ library }) => (library === undefined ? undefined : libraries[library]));
  const gaps = absentVersions(from, libraries).map((gap) => {
    const [library] = gap.libraries;
    const symbols = byLibrary.get(library)?.map(({ text }) => text);
    byLibrary.delete(library);
    return { ...gap, symbols };
  });
  return [
    ...gaps,
    ...[...byLibrary].map(([library, symbols]): Gap<ElfImage> => {
      const suspects = library ? [library] : likeliestFirst(bundled, symbols);
      // No header says what the program that loads a module will give it.
      const isFatal = !isModule || library !== undefined;
      return {
        kind: 'symbol',
        from,
        lacked: symbols.map(({ text }) => text),
        libraries: suspects,
        source: suspects[0]?.elf.path,
        note: isFatal ? undefined : 'It works only in a program that supplies what is lacking.',
        isFatal,
      };
    }),
  ];
}

/** A symbol binds anywhere in the process, whichever library the linker saw it in. */
function unboundIn(process: Process<ElfImage>, from: ElfImage, symbols: Unbound[], scope: ElfImage[]): Unbound[] {
  const { root, host } = process;
  const unknown = symbols.filter(({ version, text }) => version !== undefined || !isCLibrarySymbol(text));
  if (unknown.length === 0) return [];
  const tables = scope.filter((image) => image !== from && image.arch === root.arch).map(({ elf }) => symbolsOf(elf));
  const readable = tables.filter((table) => table !== undefined);
  const left = unknown.filter(({ name, version }) => !anyDefines(readable, name, version));
  if (left.length === 0) return [];

  const outside = [...process.edges, ...(host?.edges ?? [])].filter(({ to, optional }) => !to && !optional);
  const patternOf = ({ name }: Edge<ElfImage>): RegExp | undefined =>
    systemLibrary(posix.basename(name), root.system ?? 'glibc')?.symbols;
  const hasVersions = ({ name }: Edge<ElfImage>): boolean => from.elf.versionNeeds.some(({ file }) => file === name);
  // A file links a library for a reason. If none of that library's known names is the reason, another name is.
  const isUnexplained = (edge: Edge<ElfImage>): boolean =>
    edge.from === from && !hasVersions(edge) && symbols.every(({ text }) => patternOf(edge)?.test(text) === false);
  const mayHaveAnything =
    readable.length < tables.length || outside.some((edge) => edge.outcome !== 'system' || isUnexplained(edge));
  const patterns = [...new Set(outside.flatMap((edge) => patternOf(edge) ?? []))];
  if (root.kind !== 'executable') patterns.push(HOST_SYMBOLS);
  return left.filter(
    ({ version, text }) =>
      version !== undefined || !(mayHaveAnything || patterns.some((pattern) => pattern.test(text))),
  );
}

/** A symbol without a version does not say whose it is, but a library's names resemble each other. */
function likeliestFirst(libraries: readonly ElfImage[], [symbol]: readonly Unbound[]): ElfImage[] {
  const likeness = new Map(
    libraries.map((each) => [each, (symbol && symbolsOf(each.elf)?.likeness(symbol.name)) ?? 0]),
  );
  return libraries.toSorted((left, right) => (likeness.get(right) ?? 0) - (likeness.get(left) ?? 0));
}

/** An older library of the right name, such as another compiler's libstdc++, stops the launch. */
function absentVersions(from: ElfImage, libraries: readonly (ElfImage | undefined)[]): Gap<ElfImage>[] {
  const { versionNeeds, names } = from.elf;
  return (from.system === 'musl' ? [] : versionNeeds).flatMap(({ file, versions }) => {
    const library = libraries[names.needed.indexOf(file)];
    const offered = library && symbolsOf(library.elf)?.versionNames;
    // The loader only warns about a library that has no versions at all.
    if (!offered || offered.size === 0) return [];
    const lacked = versions.filter(({ name, weak }) => !weak && !offered.has(name)).map(({ name }) => name);
    if (lacked.length === 0) return [];
    return { kind: 'version' as const, from, lacked, libraries: [library], source: library.elf.path, isFatal: true };
  });
}
