import { symbolsOf } from '../../formats/elf/symbols.js';
import { groupBy, remembered } from '../../support/lists.js';
import type { ElfImage } from '../elf/image.js';
import type { Edge } from '../graph.js';
import { type Unbound, unboundByOwnLibraries } from './elf-own-libraries.js';
import { Scope, type Tables, tablesOf } from './elf-scope.js';
import { edgesByImage, type Gap, gapsUnlessDamaged, type SymbolRules } from './gap.js';

export const elfSymbols: SymbolRules<ElfImage> = {
  findGaps(processes) {
    const wholeBundle = new Map<string, Tables>();
    const ofBundle = (arch: string): Tables =>
      remembered(wholeBundle, arch, () => tablesOf(processes.filter(({ root }) => root.arch === arch)));
    return processes.flatMap((process) => {
      const { kind, arch } = process.root;
      // Any program of the bundle may be the one that loads a module, and may have loaded others before.
      const scope = new Scope(process, () => (kind === 'executable' ? tablesOf([process]) : ofBundle(arch)));
      return [...edgesByImage(process)].flatMap(([from, edges]) =>
        gapsUnlessDamaged(from, () => gapsOf(from, edges, scope)),
      );
    });
  },
  importedSymbols({ elf }) {
    const symbols = symbolsOf(elf);
    return symbols?.undefinedSymbols(true).map((symbol) => symbols.text(symbol)) ?? [];
  },
};

function gapsOf(from: ElfImage, edges: readonly Edge<ElfImage>[], scope: Scope): Gap<ElfImage>[] {
  const libraries = edges.map(({ to }) => to);
  const bundled = [...new Set(libraries.filter((library) => library !== undefined))];
  const { isModule } = scope;
  if (isModule && bundled.length === 0) return [];
  const unbound = scope.unbound(from, edges, unboundByOwnLibraries(from, libraries));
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
