import { alignUp, ByteReader } from '../bytes.js';
import { ByteWriter } from '../writer.js';
import { LC_CODE_SIGNATURE, LC_LOAD_DYLIB, LC_RPATH } from './constants.js';
import { type LoadCommand, type MachO, type Range, segmentNamed } from './model.js';

/** The names in a slice's load commands. Dependencies are by position, since symbols refer to them that way. */
export interface Names {
  id?: string;
  dependencies: string[];
  rpaths: string[];
}

const SIGNATURE_COMMAND_SIZE = 16;
const LARGEST_PAGE_SIZE = 0x4000;

export function namesOf(macho: MachO): Names {
  return {
    id: macho.id?.name,
    dependencies: macho.dependencies.map(({ name }) => name),
    rpaths: macho.rpaths.map(({ path }) => path),
  };
}

export function sameNames(left: Names, right: Names): boolean {
  const sameList = (a: string[], b: string[]): boolean => a.length === b.length && a.every((item, i) => item === b[i]);
  return left.id === right.id && sameList(left.dependencies, right.dependencies) && sameList(left.rpaths, right.rpaths);
}

/** How many bytes the load commands would reach into the code: 0 if they fit. */
export function shortfall(macho: MachO, names: Names, willBeSigned: boolean): number {
  const signatureCommand = willBeSigned && !macho.signature ? SIGNATURE_COMMAND_SIZE : 0;
  return Math.max(0, endOf(macho, renamedCommands(macho, names)) + signatureCommand - macho.contentStart);
}

/**
 * The bytes that replace the start of the slice: its header and its commands with new names, and with `signature`
 * as the end of `__LINKEDIT`. The caller has checked `shortfall`.
 */
export function editedHeader(macho: MachO, names: Names, signature?: Range): Buffer {
  const renamed = renamedCommands(macho, names);
  const commands = signature ? withSignature(macho, renamed, signature) : renamed;
  const end = endOf(macho, commands);
  if (end > macho.contentStart) throw new RangeError('the load commands would overwrite a section');
  // Zeros cover what is left of longer, old commands.
  const length = Math.max(end, Math.min(endOf(macho, macho.commands), macho.contentStart));
  const bytes = Buffer.concat([macho.header, ...commands.map((command) => command.bytes)], length);
  return new ByteWriter(bytes, macho.littleEndian).u32(16, commands.length).u32(20, end - macho.header.length).bytes;
}

function endOf(macho: MachO, commands: readonly LoadCommand[]): number {
  return commands.reduce((end, { bytes }) => end + bytes.length, macho.header.length);
}

function renamedCommands(macho: MachO, names: Names): LoadCommand[] {
  const replaced = new Map<LoadCommand, LoadCommand[]>();
  const rename = (command: LoadCommand, from: string, to = from): void => {
    if (to !== from) replaced.set(command, [withText(macho, command, to)]);
  };
  if (macho.id) rename(macho.id.command, macho.id.name, names.id);
  macho.dependencies.forEach(({ command, name }, index) => {
    rename(command, name, names.dependencies[index]);
  });
  // The new rpaths take the places of the old ones in order, so what is not edited does not move.
  macho.rpaths.forEach(({ command, path }, index) => {
    if (index < names.rpaths.length) rename(command, path, names.rpaths[index]);
    else replaced.set(command, []);
  });
  const emptyRpath = { cmd: LC_RPATH, bytes: newCommand(macho, LC_RPATH, 12).u32(8, 12).bytes };
  const added = names.rpaths.slice(macho.rpaths.length).map((path) => withText(macho, emptyRpath, path));
  const emptyDylib = { cmd: LC_LOAD_DYLIB, bytes: newCommand(macho, LC_LOAD_DYLIB, 24).u32(8, 24).bytes };
  const linked = names.dependencies.slice(macho.dependencies.length).map((name) => withText(macho, emptyDylib, name));
  return [...macho.commands.flatMap((command) => replaced.get(command) ?? [command]), ...linked, ...added];
}

function newCommand(macho: MachO, cmd: number, size: number): ByteWriter {
  return new ByteWriter(Buffer.alloc(size), macho.littleEndian).u32(0, cmd).u32(4, size);
}

/** Keeps every field before the text, and with them the form of a `dylib_use_command`. */
function withText(macho: MachO, { cmd, bytes }: LoadCommand, text: string): LoadCommand {
  const offset = new ByteReader(bytes, '', 0, macho.littleEndian).u32(8);
  const edited = newCommand(macho, cmd, alignUp(offset + Buffer.byteLength(text) + 1, macho.wide ? 8 : 4)).bytes;
  bytes.copy(edited, 8, 8, offset);
  edited.write(text, offset);
  return { cmd, bytes: edited };
}

function withSignature(macho: MachO, commands: readonly LoadCommand[], signature: Range): LoadCommand[] {
  const linkedit = segmentNamed(macho, '__LINKEDIT');
  const resized = commands.map((command) => {
    if (command !== linkedit?.command) return command;
    const word = macho.wide ? 8 : 4;
    const filesize = signature.offset + signature.size - linkedit.fileoff;
    const segment = new ByteWriter(Buffer.from(command.bytes), macho.littleEndian);
    segment.word(24 + word, alignUp(filesize, LARGEST_PAGE_SIZE), macho.wide).word(24 + 3 * word, filesize, macho.wide);
    return { cmd: command.cmd, bytes: segment.bytes };
  });
  const pointer = newCommand(macho, LC_CODE_SIGNATURE, SIGNATURE_COMMAND_SIZE);
  pointer.u32(8, signature.offset).u32(12, signature.size);
  return [...resized.filter(({ cmd }) => cmd !== LC_CODE_SIGNATURE), { cmd: LC_CODE_SIGNATURE, bytes: pointer.bytes }];
}
