import type { Cpu } from './cpu.js';

export type FileType = 'object' | 'executable' | 'library' | 'plugin' | 'debug symbols' | 'other';

/** Commands survive as bytes, so an edit keeps the ones that xbin does not know. */
export interface LoadCommand {
  cmd: number;
  bytes: Buffer;
}

export interface Dylib {
  name: string;
  command: LoadCommand;
  currentVersion: number;
  compatibilityVersion: number;
}

export interface Dependency extends Dylib {
  link: 'load' | 'weak' | 'reexport' | 'upward' | 'lazy';
}

export interface Segment {
  name: string;
  vmaddr: number;
  fileoff: number;
  filesize: number;
  command: LoadCommand;
}

export interface Range {
  offset: number;
  size: number;
}

export interface BuildVersion {
  platform: string;
  minOs: string;
  sdk: string;
}

/** One Mach-O header with its load commands. Offsets count from the start of the slice. */
export interface MachO extends Cpu {
  wide: boolean;
  littleEndian: boolean;
  fileType: FileType;
  header: Buffer;
  commands: LoadCommand[];
  /** The load commands must end before this. */
  contentStart: number;
  /** The largest alignment among the sections, as a power of two. */
  sectionAlign: number;
  segments: Segment[];
  id?: Dylib;
  dependencies: Dependency[];
  rpaths: { path: string; command: LoadCommand }[];
  /** A library for both macOS and Mac Catalyst has two. */
  builds: BuildVersion[];
  uuid?: string;
  signature?: Range;
  /** `__TEXT,__info_plist`, which stands in for the Info.plist of a program that is no bundle. */
  infoPlist?: Range;
}

/** The part of a file that serves one architecture. */
export interface MachOSlice extends Cpu, Range {
  path: string;
  /** Its place in the file at `path`. */
  position: { container: MachOFile['container']; index: number; count: number };
  /** Its alignment in a fat file, as a power of two. */
  align: number;
  isArchive: boolean;
  /** For an archive, its first object; absent if it holds only bitcode or nothing. */
  macho?: MachO;
}

export const ALONE: MachOSlice['position'] = { container: 'thin', index: 0, count: 1 };

/** A slice that dyld can load. */
export interface CodeSlice extends MachOSlice {
  macho: MachO & { fileType: 'executable' | 'library' | 'plugin' };
}

export interface MachOFile {
  path: string;
  container: 'thin' | 'fat' | 'fat64';
  slices: MachOSlice[];
}

export function isCode(slice: MachOSlice): slice is CodeSlice {
  const type = slice.macho?.fileType;
  return !slice.isArchive && (type === 'executable' || type === 'library' || type === 'plugin');
}

export function segmentNamed(macho: MachO, name: string): Segment | undefined {
  return macho.segments.find((segment) => segment.name === name);
}

/** A library's version, which a load command packs into 32 bits. */
export function threeParts(packed: number): string {
  return `${packed >>> 16}.${(packed >>> 8) & 0xff}.${packed & 0xff}`;
}

/** A system's version, which has a third part only if that is not 0. */
export function osVersion(packed: number): string {
  return threeParts(packed).replace(/\.0$/, '');
}
