import { LC_SEGMENT_64 } from '../../formats/macho/constants.js';
import type { MachO, Segment } from '../../formats/macho/model.js';

const [READ, WRITE, EXECUTE] = [1, 2, 4];
const SG_READ_ONLY = 0x10;
const MH_PIE = 0x200000;
const LC_SEGMENT_SPLIT_INFO = 0x1e;
const [SEGMENT_SIZE, SECTION_SIZE] = [72, 80];
/** Each pair is compared. No linker writes more, since a fixup names its segment in one byte. */
const MAX_SEGMENTS = 256;

interface Span {
  start: bigint;
  end: bigint;
}

interface Mapping {
  name: string;
  memory: Span;
  file: Span;
  protection: number;
  flags: number;
  bytes: Buffer;
}

/** What dyld holds against the segments of a 64-bit file whose SDK is of `year`. */
export function* segmentRefusals(macho: MachO, year: number): Generator<string> {
  const mappings = macho.segments.filter(({ command }) => command.cmd === LC_SEGMENT_64).map(mappingOf);
  if (mappings.length > MAX_SEGMENTS) {
    yield `it has ${mappings.length} segments`;
    return;
  }
  for (const mapping of mappings) yield* refusalsOfOne(mapping, macho, year);
  const text = mappings.find(({ name }) => name === '__TEXT');
  const headerEnd = macho.header.length + macho.header.readUInt32LE(20);
  if (text?.file.start !== 0n || text.file.end < headerEnd) yield 'its header is not in a __TEXT segment';

  const isProgram = macho.fileType === 'executable';
  const isFixed = isProgram && macho.arch.startsWith('x86') && (macho.header.readUInt32LE(24) & MH_PIE) === 0;
  for (const [index, { name, memory, file }] of mappings.entries()) {
    for (const other of mappings.slice(0, index)) {
      if (overlap(memory, other.memory) || overlap(file, other.file))
        yield `its segments ${other.name} and ${name} overlap`;
      if (name === other.name && year >= 2025) yield `it has two segments named ${name}`;
    }
    // dyld does not look at the last one.
    const previous = index < mappings.length - 1 && mappings[index - 1];
    if (!previous || year < (isProgram ? 2025 : 2019)) continue;
    if (comesBefore(file, previous.file) || (comesBefore(memory, previous.memory) && !isFixed))
      yield `its segment ${name} is out of order`;
  }
}

function* refusalsOfOne(mapping: Mapping, macho: MachO, year: number): Generator<string> {
  const { name, memory, file, protection, flags, bytes } = mapping;
  const sections = bytes.readUInt32LE(64);
  if (bytes.length !== SEGMENT_SIZE + sections * SECTION_SIZE)
    yield `the command of its segment ${name} has the wrong size`;
  if (file.end - file.start > memory.end - memory.start) {
    // Go's debug information and LLVM's bitcode are in segments that are never mapped.
    if (memory.end > memory.start || protection !== 0) yield `its segment ${name} is larger in the file than in memory`;
    return;
  }
  const required: Record<string, [protection: number, since: number]> = {
    __TEXT: [READ | EXECUTE, 2019],
    __LINKEDIT: [READ, macho.fileType === 'executable' ? 2025 : 2015],
    __DATA: [READ | WRITE, 2025],
    __DATA_CONST: [READ | WRITE, 2025],
  };
  const [wanted = protection, since = 0] = Object.hasOwn(required, name) ? (required[name] ?? []) : [];
  if (protection > (READ | WRITE | EXECUTE) || (protection !== wanted && year >= since))
    yield `its segment ${name} has the wrong permissions`;
  if (name === '__DATA_CONST' && (flags & SG_READ_ONLY) === 0 && year >= 2025 && !isForSharedCache(macho))
    yield 'its segment __DATA_CONST lacks the flag SG_READ_ONLY';
  for (let index = 0; index < sections; index++) {
    const { start, end } = spanAt(bytes, SEGMENT_SIZE + index * SECTION_SIZE + 32);
    if (start < memory.start || (end > memory.end && year >= 2020)) yield `a section lies outside its segment ${name}`;
  }
}

function isForSharedCache({ fileType, commands }: MachO): boolean {
  const split = commands.find(({ cmd, bytes }) => cmd === LC_SEGMENT_SPLIT_INFO && bytes.length >= 16);
  return fileType === 'library' && split !== undefined && split.bytes.readUInt32LE(12) > 0;
}

function mappingOf({ name, command: { bytes } }: Segment): Mapping {
  const [protection, flags] = [bytes.readUInt32LE(60), bytes.length >= SEGMENT_SIZE ? bytes.readUInt32LE(68) : 0];
  return { name, memory: spanAt(bytes, 24), file: spanAt(bytes, 40), protection, flags, bytes };
}

/** A start and a size, of 64 bits each. */
function spanAt(bytes: Buffer, at: number): Span {
  const start = bytes.readBigUInt64LE(at);
  return { start, end: start + bytes.readBigUInt64LE(at + 8) };
}

function overlap(left: Span, right: Span): boolean {
  return left.start < right.end && right.start < left.end;
}

function comesBefore(span: Span, other: Span): boolean {
  return span.end > span.start && span.start < other.start;
}
