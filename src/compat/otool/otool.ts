import { archiveMembers } from '../../formats/ar.js';
import { alignUp } from '../../formats/bytes.js';
import { parseMachO } from '../../formats/macho/commands.js';
import type { MachO, MachOFile, MachOSlice } from '../../formats/macho/model.js';
import { readMachO, withSlice } from '../../formats/macho/read.js';
import type { FileReader } from '../../formats/reader.js';
import { isHostArch } from '../../support/architectures/synonyms.js';
import { XbinError } from '../../support/errors.js';
import { cpuOfFlag } from '../arch-names.js';
import { CommandLine } from '../flags.js';
import { libraryLines, loadCommandLines } from './listings.js';

export const OTOOL_USAGE = '[-arch ARCH|all]... [-L] [-D] [-l] [-X] FILE...';

const OPERANDS = { '-L': 0, '-D': 0, '-l': 0, '-X': 0, '-arch': 1 };
const ARCHIVE_MAGIC_SIZE = 8;
const MEMBER_HEADER_SIZE = 60;

/** What Apple's otool prints for these arguments, a file at a time. */
export function* otool(args: readonly string[]): Generator<string[]> {
  const words = args.flatMap((word) =>
    /^-[LDlX]\w+$/.test(word) ? [...word.slice(1)].map((each) => `-${each}`) : word,
  );
  const line = new CommandLine(words, { operands: OPERANDS, usage: `otool ${OTOOL_USAGE}` });
  if (!line.has('-L') && !line.has('-D') && !line.has('-l')) line.refuse('One of -L, -D and -l is needed.');
  if (line.files.length === 0) line.refuse('No file is given.');
  const body = (macho: MachO, path: string): string[] => [
    ...(line.has('-l') ? loadCommandLines(macho, path) : []),
    ...(line.has('-L') ? libraryLines(macho) : []),
    ...(line.has('-D') && macho.id ? [macho.id.name] : []),
  ];
  for (const path of line.files) {
    const file = readMachO(path);
    if (!file) yield [`${path}: is not an object file`];
    else {
      const slices = chosenSlices(file, line.values('-arch'));
      const suffixOf = ({ arch }: MachOSlice): string => (slices.length > 1 ? ` (architecture ${arch})` : '');
      yield slices.flatMap((slice) => listing(slice, suffixOf(slice), !line.has('-X'), body));
    }
  }
}

function chosenSlices({ path, slices }: MachOFile, archs: readonly string[]): MachOSlice[] {
  if (archs.includes('all')) return slices;
  if (archs.length === 0) {
    const host = slices.find(({ arch }) => isHostArch(arch));
    return host ? [host] : slices;
  }
  return archs.map(cpuOfFlag).map(({ arch }) => {
    const slice = slices.find((each) => each.arch === arch);
    if (slice) return slice;
    const present = slices.map((each) => each.arch).join(', ');
    throw new XbinError(`${path}: it does not contain the architecture ${arch}. It has ${present}.`);
  });
}

function listing(
  slice: MachOSlice,
  suffix: string,
  hasTitles: boolean,
  body: (macho: MachO, path: string) => string[],
): string[] {
  const section = (title: string, macho: MachO | undefined): string[] =>
    macho ? [...(hasTitles ? [`${title}${suffix}:`] : []), ...body(macho, title)] : [];
  if (!slice.isArchive)
    return slice.macho ? section(slice.path, slice.macho) : [`${slice.path}: is not an object file`];
  return withSlice(slice, (archive) => [
    `Archive : ${slice.path}${suffix}`,
    ...[...namedMembers(archive)].flatMap(({ name, member }) => section(`${slice.path}(${name})`, parseMachO(member))),
  ]);
}

/** BSD keeps a long name between the header and the content, and GNU in the member `//`. */
function* namedMembers(archive: FileReader): Generator<{ name: string; member: FileReader }> {
  let at = ARCHIVE_MAGIC_SIZE;
  let longNames = '';
  for (const member of archiveMembers(archive)) {
    const start = member.offset - archive.offset;
    const header = archive.read(at, start - at, 'an archive member header');
    const name = start - at > MEMBER_HEADER_SIZE ? header.text(MEMBER_HEADER_SIZE) : header.text(0, 16).trimEnd();
    if (name === '//') longNames = member.peek(member.size).toString('latin1');
    const long = /^\/\d+$/.test(name) ? longNames.slice(Number(name.slice(1))).split('\n', 1)[0] : undefined;
    yield { name: (long === undefined ? name : Buffer.from(long, 'latin1').toString()).replace(/\/$/, ''), member };
    at = alignUp(start + member.size, 2);
  }
}
