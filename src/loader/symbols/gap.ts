import { FormatError } from '../../formats/bytes.js';
import { addTo } from '../../support/lists.js';
import type { Edge, Image, Process } from '../graph.js';

/** Something that a file needs from a library, and that the library which was found does not have. */
export interface Gap<I extends Image> {
  /** `format` if the tables that would tell are damaged. */
  kind: 'symbol' | 'version' | 'format';
  from: I;
  /** Symbols or versions; or what is damaged. */
  lacked: string[];
  /** The libraries that should have had it, likeliest first. */
  libraries: I[];
  /** The file that the first of them is read from, or the damaged one. */
  source?: string;
  /** For a version, the symbols that ask for it. */
  symbols?: string[];
  note?: string;
  /** False if the file may work all the same. */
  isFatal: boolean;
}

/** What a platform knows of symbols. */
export interface SymbolRules<I extends Image> {
  findGaps(processes: readonly Process<I>[]): Gap<I>[];
  /** All that a file imports by name, as the source code spells C names. */
  importedSymbols(image: I): string[];
  /** Where the source code spells a C name otherwise than the file does. */
  sourceName?(symbol: string): string;
}

/** The edges of each image that this process has loaded, without those that its host had. */
export function edgesByImage<I extends Image>({ root, edges, loaded }: Process<I>): Map<I, Edge<I>[]> {
  const byImage = new Map<I, Edge<I>[]>([[root, []]]);
  for (const edge of edges) addTo(byImage, edge.from, edge);
  // A library may link nothing, and still import.
  for (const image of loaded.values()) if (image.needs.length === 0) byImage.set(image, []);
  return byImage;
}

export type EdgesOf<I extends Image> = (image: I) => readonly Edge<I>[];

/** Asks about each image of each process, where a symbol binds in the library that it names. */
export function gapsByImage<I extends Image>(
  processes: readonly Process<I>[],
  gapsOf: (from: I, edgesOf: EdgesOf<I>) => Gap<I>[],
): Gap<I>[] {
  const edges = new Map(processes.map((process) => [process, edgesByImage(process)]));
  return [...edges].flatMap(([{ host }, own]) => {
    const edgesOf: EdgesOf<I> = (image) => own.get(image) ?? (host && edges.get(host)?.get(image)) ?? [];
    return [...own.keys()].flatMap((from) => gapsUnlessDamaged(from, () => gapsOf(from, edgesOf)));
  });
}

/** A damaged table is one fault among others, not the end of the run. */
export function gapsUnlessDamaged<I extends Image>(from: I, find: () => Gap<I>[]): Gap<I>[] {
  try {
    return find();
  } catch (error) {
    if (!(error instanceof FormatError)) throw error;
    return [{ kind: 'format', from, lacked: [error.detail], libraries: [], source: error.file, isFatal: true }];
  }
}

/**
 * Remembers what a file's own libraries leave unbound. That is nearly always nothing, and is the same in each process
 * that has those libraries, and in each stage of a fixup.
 */
export class BindingMemo<File extends object, Result> {
  private readonly known = new WeakMap<File, { libraries: readonly (File | undefined)[]; result: Result }[]>();

  get(file: File, libraries: readonly (File | undefined)[], bind: () => Result): Result {
    const entries = this.known.get(file) ?? [];
    const isSame = (other: readonly (File | undefined)[]): boolean =>
      other.length === libraries.length && other.every((library, index) => library === libraries[index]);
    const entry = entries.find((each) => isSame(each.libraries)) ?? { libraries, result: bind() };
    if (!entries.includes(entry)) this.known.set(file, [...entries, entry]);
    return entry.result;
  }
}
