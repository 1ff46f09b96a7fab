import { archiveMembers, isArchive } from '../ar.js';
import { type FileReader, withFile } from '../reader.js';
import { bitcodeCpu } from './bitcode.js';
import { parseMachO } from './commands.js';
import { FAT_MAGIC, FAT_MAGIC_64 } from './constants.js';
import { type Cpu, cpuOf } from './cpu.js';
import { fatEntrySize, MAX_ALIGN, naturalAlign } from './fat.js';
import { ALONE, type CodeSlice, isCode, type MachO, type MachOFile, type MachOSlice } from './model.js';

/** Java class files share the fat magic, and have their version, 45 or more, where the count stands. */
const FIRST_JAVA_VERSION = 45;

/** Reads the headers of a thin or fat binary, object or static archive. Any other file gives nothing. */
export function readMachO(path: string): MachOFile | undefined {
  return withFile(path, (file) => {
    const start = file.peek(8);
    const magic = start.length === 8 ? start.readUInt32BE(0) : 0;
    if (magic === FAT_MAGIC || magic === FAT_MAGIC_64) return readFat(file, magic, start.readUInt32BE(4));
    const content = readContent(file);
    if (!content) return undefined;
    const { cpu, ...rest } = content;
    const slice = { ...cpu, ...rest, path, position: ALONE, offset: 0, size: file.size };
    return { path, container: 'thin', slices: [{ ...slice, align: naturalAlign(slice) }] };
  });
}

/** The slices of a file that dyld can load. */
export function readCode(path: string): CodeSlice[] {
  return readMachO(path)?.slices.filter(isCode) ?? [];
}

export function withSlice<T>(slice: MachOSlice, use: (bytes: FileReader) => T): T {
  return withFile(slice.path, (file) => use(file.part(slice.offset, slice.size, `the ${slice.arch} slice`)));
}

function readFat(file: FileReader, magic: number, count: number): MachOFile | undefined {
  if (count === 0 || count >= FIRST_JAVA_VERSION) return undefined;
  const wide = magic === FAT_MAGIC_64;
  const container = wide ? 'fat64' : 'fat';
  const entrySize = fatEntrySize(wide);
  const table = file.read(8, count * entrySize, 'the table of slices');
  const slices: MachOSlice[] = [];
  for (let index = 0; index < count; index++) {
    const entry = table.part(index * entrySize, entrySize);
    const cpu = cpuOf(entry.u32(0), entry.u32(4));
    const offset = entry.word(8, wide);
    const size = entry.word(wide ? 16 : 12, wide);
    const align = entry.u32(wide ? 24 : 16);
    if (align > MAX_ALIGN) entry.fail(`the ${cpu.arch} slice asks for the alignment 2^${align}`);
    if (slices.some((other) => other.arch === cpu.arch)) entry.fail(`a second ${cpu.arch} slice is listed`);
    const overlaps = slices.some((other) => offset < other.offset + other.size && other.offset < offset + size);
    if (overlaps || offset < 8 + table.size) entry.fail(`the ${cpu.arch} slice overlaps another part`);
    const bytes = file.part(offset, size, `the ${cpu.arch} slice`);
    const content = readContent(bytes);
    const archive = isArchive(bytes.peek(8));
    if (!content && !archive) entry.fail(`the ${cpu.arch} slice is neither Mach-O nor an archive, as listed`);
    if (content && content.cpu.cputype !== cpu.cputype) entry.fail(`the ${cpu.arch} slice holds ${content.cpu.arch}`);
    const position = { container, index, count } as const;
    slices.push({ ...cpu, path: file.path, position, offset, size, align, isArchive: archive, macho: content?.macho });
  }
  return { path: file.path, container, slices };
}

interface Content {
  cpu: Cpu;
  isArchive: boolean;
  macho?: MachO;
}

function readContent(bytes: FileReader): Content | undefined {
  if (!isArchive(bytes.peek(8))) return readObject(bytes);
  for (const member of archiveMembers(bytes)) {
    const object = readObject(member);
    if (object) return { ...object, isArchive: true };
  }
  return undefined;
}

function readObject(bytes: FileReader): Content | undefined {
  const macho = parseMachO(bytes);
  if (macho) return { cpu: cpuOf(macho.cputype, macho.cpusubtype), isArchive: false, macho };
  const cpu = bitcodeCpu(bytes);
  return cpu && { cpu, isArchive: false };
}
