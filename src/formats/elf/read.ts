import { archiveMembers, isArchive } from '../ar.js';
import { alignUp } from '../bytes.js';
import { type FileReader, withFile } from '../reader.js';
import * as C from './constants.js';
import { archOf } from './cpu.js';
import { layoutOf, parseDynamic, parseSegment, records } from './headers.js';
import type { Elf, Names, Segment } from './model.js';
import { stringTable } from './strings.js';
import { readVersionNeeds } from './versions.js';

const MAX_DYNAMIC_SIZE = 1 << 18;
const MAX_NOTES_SIZE = 1 << 16;
const NT_GNU_BUILD_ID = 3;
const NT_FREEBSD_ABI_TAG = 1;
const NT_FDO_DLOPEN = 0x407c0c0a;

/** Reads what a loader reads. Any other kind of file gives nothing. */
export function readElf(path: string): Elf | undefined {
  return withFile(path, parseElf);
}

/** The first object of a static library. */
export function readElfArchive(path: string): Elf | undefined {
  return withFile(path, (file) => {
    for (const member of isArchive(file.peek(8)) ? archiveMembers(file) : []) {
      const elf = parseElf(member);
      if (elf) return elf;
    }
    return undefined;
  });
}

function parseElf(file: FileReader): Elf | undefined {
  if (file.peek(4).toString('latin1') !== '\x7fELF') return undefined;
  const ident = file.read(0, 16, 'the ELF header');
  if (![ident.u8(4), ident.u8(5)].every((field) => field === 1 || field === 2))
    ident.fail('the class or byte order is unknown', 4);
  const encoding = { wide: ident.u8(4) === 2, littleEndian: ident.u8(5) === 1 };
  const { wide, littleEndian } = encoding;
  const at = layoutOf(encoding);
  const header = file.read(0, at.ehdr, 'the ELF header', littleEndian);
  const phnum = header.u16(at.phnum);
  if (phnum > 0 && header.u16(at.phnum - 2) !== at.phdr)
    header.fail('the program headers have an unknown size', at.phnum - 2);
  const phoff = header.word(at.phoff, wide);
  const table = file.read(phnum > 0 ? phoff : 0, phnum * at.phdr, 'the program headers', littleEndian);
  const elf: Elf = {
    wide,
    littleEndian,
    path: file.path,
    size: file.size,
    machine: header.u16(18),
    arch: archOf(header.u16(18), wide, littleEndian),
    osabi: ident.u8(7),
    type: header.u16(16),
    flags: header.u32(at.shoff + at.word),
    phoff,
    shoff: header.word(at.shoff, wide),
    segments: records(table, at.phdr).map((phdr) => parseSegment(phdr, wide)),
    dynamic: [],
    names: { needed: [] },
    versionNeeds: [],
  };
  if (elf.type !== C.ET_EXEC && elf.type !== C.ET_DYN) return elf;
  for (const segment of elf.segments.filter(({ type }) => type === C.PT_LOAD)) {
    if (segment.filesz > 0) file.check(segment.offset, segment.filesz, 'a segment');
  }
  const present = (type: number): Segment[] =>
    elf.segments.filter((segment) => segment.type === type && segment.filesz > 0);
  const [[interp], [dynamic]] = [present(C.PT_INTERP), present(C.PT_DYNAMIC)];
  if (interp) elf.interpreter = file.part(interp.offset, interp.filesz, 'the interpreter').text(0);
  for (const note of present(C.PT_NOTE).slice(0, 16)) readNotes(file, elf, note);
  if (dynamic) readDynamic(file, elf, dynamic);
  return elf;
}

function readNotes(file: FileReader, elf: Elf, { offset, filesz, align }: Segment): void {
  if (filesz > MAX_NOTES_SIZE || offset + filesz > file.size) return;
  const notes = file.read(offset, filesz, 'the notes', elf.littleEndian);
  const padded = (at: number): number => alignUp(at, align === 8 ? 8 : 4);
  for (let at = 0; at + 12 <= filesz; ) {
    const [namesz, descsz, type] = [notes.u32(at), notes.u32(at + 4), notes.u32(at + 8)];
    const desc = padded(at + 12 + namesz);
    if (desc + descsz > filesz) return;
    const owner = namesz === 0 ? '' : notes.text(at + 12, namesz);
    if (owner === 'GNU' && type === NT_GNU_BUILD_ID) elf.buildId = notes.part(desc, descsz).bytes.toString('hex');
    if (owner === 'FreeBSD' && type === NT_FREEBSD_ABI_TAG && descsz === 4) elf.freebsdVersion = notes.u32(desc);
    if (owner === 'FDO' && type === NT_FDO_DLOPEN && descsz > 0)
      elf.dlopenNotes = [...(elf.dlopenNotes ?? []), notes.text(desc, descsz)];
    at = padded(desc + descsz);
  }
}

function readDynamic(file: FileReader, elf: Elf, { offset, filesz }: Segment): void {
  const table = file.read(offset, Math.min(filesz, MAX_DYNAMIC_SIZE), 'the dynamic section', elf.littleEndian);
  elf.dynamic = parseDynamic(table, elf);
  if (elf.dynamic.length === 0) return;
  const strings = stringTable(file, elf);
  const names: Names = { soname: undefined, needed: [], rpath: undefined, runpath: undefined };
  const filters: string[] = [];
  for (const { tag, value } of elf.dynamic) {
    // Where one of the others is there twice, the loader keeps the last.
    if (tag === C.DT_NEEDED) names.needed.push(strings.text(Number(value)));
    else if (tag === C.DT_FILTER || tag === C.DT_AUXILIARY) filters.push(strings.text(Number(value)));
    else if (tag === C.DT_SONAME) names.soname = strings.text(Number(value));
    else if (tag === C.DT_RPATH) names.rpath = strings.text(Number(value));
    else if (tag === C.DT_RUNPATH) names.runpath = strings.text(Number(value));
  }
  elf.names = filters.length > 0 ? { ...names, filters } : names;
  elf.versionNeeds = readVersionNeeds(file, elf);
}
