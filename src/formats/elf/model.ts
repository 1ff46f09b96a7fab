import { PT_LOAD } from './constants.js';

export interface Encoding {
  wide: boolean;
  littleEndian: boolean;
}

export interface Segment {
  type: number;
  flags: number;
  offset: number;
  vaddr: number;
  filesz: number;
  memsz: number;
  align: number;
}

export interface Section {
  type: number;
  flags: number;
  addr: number;
  offset: number;
  size: number;
  addralign: number;
  /** The whole header, for the fields that an edit leaves alone. */
  bytes: Buffer;
}

export interface DynamicEntry {
  tag: number;
  /** Not a number, because flags and processor-specific values use all 64 bits. */
  value: bigint;
}

/** The symbol versions that are needed from one library. */
export interface VersionNeed {
  file: string;
  /** Where its `Elf_Verneed` is in the file. */
  offset: number;
  fileName: number;
  versions: { name: string; nameOffset: number; index: number; weak: boolean }[];
}

/** The names in the dynamic section. */
export interface Names {
  soname?: string;
  needed: string[];
  /** Of `DT_FILTER` and `DT_AUXILIARY`, in their order. Absent if there are none. */
  filters?: string[];
  rpath?: string;
  runpath?: string;
}

export interface Elf extends Encoding {
  path: string;
  size: number;
  arch: string;
  machine: number;
  osabi: number;
  type: number;
  flags: number;
  phoff: number;
  shoff: number;
  segments: Segment[];
  interpreter?: string;
  buildId?: string;
  /** The JSON texts of `.note.dlopen`, which list the libraries that it opens by name. */
  dlopenNotes?: string[];
  /** From FreeBSD's ABI note. */
  freebsdVersion?: number;
  /** Without the closing `DT_NULL`. Empty for a static program. */
  dynamic: DynamicEntry[];
  names: Names;
  versionNeeds: VersionNeed[];
}

export function dynamicValue({ dynamic }: Pick<Elf, 'dynamic'>, tag: number): number | undefined {
  const entry = dynamic.findLast((each) => each.tag === tag);
  return entry && Number(entry.value);
}

/** Where in the file the table that a dynamic entry points to is. */
export function tableOffset(elf: Pick<Elf, 'dynamic' | 'segments'>, tag: number): number | undefined {
  const address = dynamicValue(elf, tag);
  if (address === undefined) return undefined;
  const load = elf.segments.find(
    ({ type, vaddr, filesz }) => type === PT_LOAD && address >= vaddr && address < vaddr + filesz,
  );
  return load && address - load.vaddr + load.offset;
}
