import type { FileReader } from '../../reader.js';
import { ByteWriter } from '../../writer.js';
import * as C from '../constants.js';
import type { DynamicEntry, Elf, Names } from '../model.js';
import { stringTable } from '../strings.js';
import { definedVersionNames, symbolNames } from '../versions.js';

export interface Patch {
  offset: number;
  bytes: Buffer;
}

/** The dynamic entries and the string table that say the new names. The table is longer only if it has to be. */
export interface Renamed {
  dynamic: DynamicEntry[];
  strings: Buffer;
  /** For the version needs, which name their library too. */
  patches: Patch[];
}

const PATH_TAGS = [C.DT_RPATH, C.DT_RUNPATH];
const FILTER_TAGS = [C.DT_AUXILIARY, C.DT_FILTER];
const STRING_TAGS = [C.DT_NEEDED, C.DT_SONAME, ...FILTER_TAGS, C.DT_AUDIT, C.DT_DEPAUDIT, C.DT_CONFIG];

export function rename(file: FileReader, elf: Elf, names: Names): Renamed {
  const table = stringTable(file, elf);
  let strings = table.copy(0, table.size, 'the string table');
  const spare = clearSearchPaths(file, elf, strings);
  const intern = (text: string): bigint => {
    const bytes = Buffer.from(`${text}\0`);
    // The end of a longer name will do, as when a path is cut to its file name.
    let at = strings.indexOf(bytes);
    const gap = at < 0 ? spare.find(({ start, end }) => end - start >= bytes.length) : undefined;
    if (gap) {
      at = gap.start;
      gap.start += bytes.copy(strings, at);
    } else if (at < 0) {
      at = strings.length;
      strings = Buffer.concat([strings, bytes]);
    }
    return BigInt(at);
  };

  // The search path goes first: the room that was just cleared is its own.
  const paths = [names.rpath, names.runpath].flatMap((text, index) =>
    text === undefined ? [] : { tag: PATH_TAGS[index] ?? 0, value: intern(text) },
  );
  const renamed = new Map<string, bigint>();
  let [position, filterPosition] = [0, 0];
  const dynamic = elf.dynamic.flatMap((entry): DynamicEntry[] => {
    if (PATH_TAGS.includes(entry.tag)) return paths.splice(0, 1);
    const index = entry.tag === C.DT_NEEDED ? position++ : -1;
    const filter = FILTER_TAGS.includes(entry.tag) ? filterPosition++ : -1;
    const [from, to] = [elf.names, names].map(({ soname, needed, filters }) =>
      entry.tag === C.DT_SONAME ? soname : (needed[index] ?? filters?.[filter]),
    );
    if (from === undefined || to === undefined || from === to) return [entry];
    const value = intern(to);
    if (entry.tag !== C.DT_SONAME) renamed.set(from, value);
    return [{ tag: entry.tag, value }];
  });
  // More libraries go before the C library, so that they can stand in for its functions.
  const added = names.needed.slice(position).map((name) => ({ tag: C.DT_NEEDED, value: intern(name) }));
  const needs = dynamic.filter(({ tag }) => tag === C.DT_NEEDED);
  const libc = needs[elf.names.needed.findIndex((name) => /^lib(c|pthread)\./.test(name))];
  dynamic.splice(
    libc ? dynamic.indexOf(libc) : dynamic.findLastIndex(({ tag }) => tag === C.DT_NEEDED) + 1,
    0,
    ...added,
  );
  const patches = elf.versionNeeds.flatMap(({ file: library, offset }) => {
    const name = renamed.get(library);
    return name === undefined
      ? []
      : { offset: offset + 4, bytes: new ByteWriter(Buffer.alloc(4), elf.littleEndian).u32(0, Number(name)).bytes };
  });
  return { dynamic: [...dynamic, ...paths], strings, patches };
}

/** Blanks the old search paths and returns the room. Linkers let a name such as `lib` share the end of one. */
function clearSearchPaths(file: FileReader, elf: Elf, strings: Buffer): { start: number; end: number }[] {
  const offsets = (tags: readonly number[]): number[] =>
    elf.dynamic.filter(({ tag }) => tags.includes(tag)).map(({ value }) => Number(value));
  const starts = new Set(offsets(PATH_TAGS));
  const symbols = starts.size > 0 ? symbolNames(file, elf) : undefined;
  if (!symbols) return [];
  const versions = elf.versionNeeds.flatMap((need) => [
    need.fileName,
    ...need.versions.map(({ nameOffset }) => nameOffset),
  ]);
  const inUse = symbols.concat(versions, definedVersionNames(file, elf), offsets(STRING_TAGS));
  return [...starts].flatMap((start) => {
    if (strings[start - 1] !== 0) return [];
    const end = inUse.reduce(
      (limit, used) => (used >= start && used < limit ? used : limit),
      strings.indexOf(0, start) + 1,
    );
    if (end <= start) return [];
    strings.fill(0, start, end);
    return { start, end };
  });
}
