import type { ByteReader } from '../bytes.js';
import type { FileReader } from '../reader.js';
import * as C from './constants.js';
import { cpuOf } from './cpu.js';
import type { BuildVersion, Dependency, Dylib, FileType, LoadCommand, MachO } from './model.js';
import { osVersion } from './model.js';

const MAX_COMMANDS_SIZE = 16 << 20;

const FILE_TYPES: Record<number, FileType> = {
  1: 'object',
  2: 'executable',
  6: 'library',
  8: 'plugin',
  10: 'debug symbols',
};

const LINKS: Record<number, Dependency['link']> = {
  [C.LC_LOAD_DYLIB]: 'load',
  [C.LC_LOAD_WEAK_DYLIB]: 'weak',
  [C.LC_REEXPORT_DYLIB]: 'reexport',
  [C.LC_LOAD_UPWARD_DYLIB]: 'upward',
  [C.LC_LAZY_LOAD_DYLIB]: 'lazy',
};

const PLATFORMS =
  'unknown macos ios tvos watchos bridgeos maccatalyst ios-simulator tvos-simulator watchos-simulator driverkit visionos visionos-simulator'.split(
    ' ',
  );

const VERSION_MIN_PLATFORMS: Record<number, string> = {
  [C.LC_VERSION_MIN_MACOSX]: 'macos',
  [C.LC_VERSION_MIN_IPHONEOS]: 'ios',
  [C.LC_VERSION_MIN_TVOS]: 'tvos',
  [C.LC_VERSION_MIN_WATCHOS]: 'watchos',
};

/** Parses the header and load commands at the start of `slice`, or returns nothing if it is not Mach-O. */
export function parseMachO(slice: FileReader): MachO | undefined {
  const start = slice.peek(4);
  if (start.length < 4) return undefined;
  const magic = [start.readUInt32LE(), start.readUInt32BE()].find((m) => m === C.MH_MAGIC || m === C.MH_MAGIC_64);
  if (magic === undefined) return undefined;
  const wide = magic === C.MH_MAGIC_64;
  const littleEndian = magic === start.readUInt32LE();
  const header = slice.read(0, wide ? 32 : 28, 'the Mach-O header', littleEndian);
  const sizeofcmds = header.u32(20);
  if (sizeofcmds > MAX_COMMANDS_SIZE) header.fail(`the load commands claim ${sizeofcmds} bytes`, 20);
  const table = slice.read(header.size, sizeofcmds, 'the load commands', littleEndian);
  const macho: MachO = {
    ...cpuOf(header.u32(4), header.u32(8)),
    wide,
    littleEndian,
    fileType: FILE_TYPES[header.u32(12)] ?? 'other',
    header: header.bytes,
    commands: [],
    contentStart: slice.size,
    sectionAlign: 0,
    segments: [],
    dependencies: [],
    rpaths: [],
    builds: [],
  };
  for (let remaining = header.u32(16), at = 0; remaining > 0; remaining--) {
    const cmdsize = table.u32(at + 4);
    if (cmdsize < 8) table.fail(`a load command has the size ${cmdsize}`, at);
    addCommand(macho, table.part(at, cmdsize), slice);
    at += cmdsize;
  }
  return macho;
}

function addCommand(macho: MachO, body: ByteReader, slice: FileReader): void {
  const command: LoadCommand = { cmd: body.u32(0), bytes: body.bytes };
  const { cmd } = command;
  macho.commands.push(command);
  const link = LINKS[cmd];
  if (link) macho.dependencies.push({ ...parseDylib(body, command), link: dylibUseLink(body) ?? link });
  else if (cmd === C.LC_ID_DYLIB) macho.id = parseDylib(body, command);
  else if (cmd === C.LC_RPATH) macho.rpaths.push({ path: commandText(body, 12), command });
  else if (cmd === C.LC_SEGMENT || cmd === C.LC_SEGMENT_64) addSegment(macho, body, command, slice);
  else if (cmd === C.LC_UUID) macho.uuid = body.part(8, 16).bytes.toString('hex');
  else if (cmd === C.LC_BUILD_VERSION) macho.builds.push(parseBuild(PLATFORMS[body.u32(8)] ?? 'unknown', body, 12));
  else if (VERSION_MIN_PLATFORMS[cmd]) {
    // These commands predate simulator platforms: Intel code for a device's OS is for its simulator.
    const simulator = cmd !== C.LC_VERSION_MIN_MACOSX && /^(i386|x86_64)/.test(macho.arch);
    macho.builds.push(parseBuild(`${VERSION_MIN_PLATFORMS[cmd]}${simulator ? '-simulator' : ''}`, body, 8));
  } else if (cmd === C.LC_CODE_SIGNATURE) {
    macho.signature = { offset: body.u32(8), size: body.u32(12) };
    slice.check(macho.signature.offset, macho.signature.size, 'the code signature');
  }
}

function commandText(body: ByteReader, fixedSize: number): string {
  const offset = body.u32(8);
  if (offset < fixedSize) body.fail(`a name starts inside its load command, at byte ${offset},`);
  return body.text(offset);
}

function parseDylib(body: ByteReader, command: LoadCommand): Dylib {
  return { name: commandText(body, 24), command, currentVersion: body.u32(16), compatibilityVersion: body.u32(20) };
}

/** A `dylib_use_command` keeps the kind of link in flags. */
function dylibUseLink(body: ByteReader): Dependency['link'] | undefined {
  if (body.u32(8) !== C.DYLIB_USE_NAME_OFFSET || body.u32(12) !== C.DYLIB_USE_MARKER) return undefined;
  const flags = body.u32(24);
  if (flags & C.DYLIB_USE_WEAK_LINK) return 'weak';
  if (flags & C.DYLIB_USE_REEXPORT) return 'reexport';
  return flags & C.DYLIB_USE_UPWARD ? 'upward' : undefined;
}

function parseBuild(platform: string, body: ByteReader, at: number): BuildVersion {
  return { platform, minOs: osVersion(body.u32(at)), sdk: osVersion(body.u32(at + 4)) };
}

function addSegment(macho: MachO, body: ByteReader, command: LoadCommand, slice: FileReader): void {
  const wide = command.cmd === C.LC_SEGMENT_64;
  const word = wide ? 8 : 4;
  const field = (index: number): number => body.word(24 + index * word, wide);
  const segment = { name: body.text(8, 16), vmaddr: field(0), fileoff: field(2), filesize: field(3), command };
  if (segment.filesize > 0) slice.check(segment.fileoff, segment.filesize, `the segment ${segment.name}`);
  if (segment.filesize > 0 && segment.fileoff > 0) macho.contentStart = Math.min(macho.contentStart, segment.fileoff);
  macho.segments.push(segment);

  const sectionSize = wide ? 80 : 68;
  const nsects = body.u32(32 + 4 * word);
  for (let index = 0; index < nsects; index++) {
    const section = body.part(40 + 4 * word + index * sectionSize, sectionSize);
    const range = { size: section.word(32 + word, wide), offset: section.u32(32 + 2 * word) };
    macho.sectionAlign = Math.max(macho.sectionAlign, section.u32(36 + 2 * word));
    if (range.offset === 0 || range.size === 0) continue;
    macho.contentStart = Math.min(macho.contentStart, range.offset);
    if (segment.name === '__TEXT' && section.text(0, 16) === '__info_plist') macho.infoPlist = range;
  }
}
