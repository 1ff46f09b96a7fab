import { isArchive } from '../../formats/ar.js';
import { MAX_ALIGN, naturalAlign } from '../../formats/macho/fat.js';
import { ALONE, type MachOFile, type MachOSlice } from '../../formats/macho/model.js';
import { readMachO } from '../../formats/macho/read.js';
import { withFile } from '../../formats/reader.js';
import { XbinError } from '../../support/errors.js';
import { cpuOfFlag } from '../arch-names.js';
import { firstRepeat } from '../flags.js';

/** The operations on one fat file, and how many operands each has. */
export const EDITS = { '-thin': 1, '-extract': 1, '-extract_family': 1, '-remove': 1, '-replace': 2 };

/** `arch` is what the command line says that the file is. */
export function readInput(path: string, arch?: string): MachOFile {
  const file = readMachO(path) ?? (arch === undefined ? undefined : emptyArchive(path, arch));
  if (!file) throw new XbinError(`${path}: not a Mach-O file or a static library of such. Check the path.`);
  if (arch === undefined) return file;
  if (file.container !== 'thin')
    throw new XbinError(`${path}: it is a fat file, and is given as ${arch}. Take that slice out with -thin first.`);
  const actual = file.slices[0]?.arch;
  if (actual !== cpuOfFlag(arch).arch)
    throw new XbinError(`${path}: it is for ${actual}, not ${arch}. Check the path.`);
  return file;
}

/** A library with no objects, as a build makes when all its sources are for another CPU, has no architecture. */
function emptyArchive(path: string, arch: string): MachOFile | undefined {
  return withFile(path, (file) => {
    if (!isArchive(file.peek(8))) return undefined;
    const slice = { ...cpuOfFlag(arch), path, position: ALONE, offset: 0, size: file.size, isArchive: true };
    return { path, container: 'thin', slices: [{ ...slice, align: naturalAlign(slice) }] };
  });
}

export function created(inputs: readonly MachOFile[]): MachOSlice[] {
  const slices = inputs.flatMap((input) => input.slices);
  const twice = firstRepeat(slices.map(({ arch }) => arch));
  if (twice === undefined) return slices;
  const paths = slices.filter(({ arch }) => arch === twice).map(({ path }) => path);
  throw new XbinError(
    `${paths.join(' and ')} have the same architectures (${twice}), and a fat file holds each once. ` +
      'Leave one out. A device and a simulator build go together with xbin xcframework.',
  );
}

export function edited(
  { path, container, slices }: MachOFile,
  edit: keyof typeof EDITS,
  uses: string[][],
): MachOSlice[] {
  if (container === 'thin')
    throw new XbinError(`${path}: ${edit} needs a fat file. This one is ${slices[0]?.arch} only.`);
  const byFamily = edit === '-extract_family';
  const named = namedSlices(slices, edit, uses, path, byFamily);
  if (edit === '-replace')
    return slices.flatMap((slice) => (named.has(slice) ? readInput(named.get(slice) ?? '', slice.arch).slices : slice));
  const kept = slices.filter((slice) => named.has(slice) !== (edit === '-remove'));
  if (kept.length === 0) throw new XbinError(`${path}: -remove would leave no architecture. Keep one.`);
  return kept;
}

/** Applies each -segalign. */
export function aligned(slices: readonly MachOSlice[], uses: string[][]): MachOSlice[] {
  const named = namedSlices(slices, '-segalign', uses, 'the result');
  return slices.map((slice) => {
    const value = named.get(slice);
    if (value === undefined) return slice;
    const align = /^(0x)?[\da-f]+$/i.test(value) ? Math.log2(Number.parseInt(value, 16)) : Number.NaN;
    if (Number.isInteger(align) && align <= MAX_ALIGN) return { ...slice, align };
    throw new XbinError(`-segalign ${slice.arch} ${value}: give a power of two in hexadecimal, up to 8000.`);
  });
}

/** The slices that the uses of a flag name, each with the flag's second operand. */
function namedSlices(
  slices: readonly MachOSlice[],
  flag: string,
  uses: string[][],
  subject: string,
  byFamily = false,
): Map<MachOSlice, string> {
  const twice = firstRepeat(uses.map(([arch = '']) => arch));
  if (twice !== undefined) throw new XbinError(`${flag} ${twice} is given more than once. Leave one out.`);
  const pairs = uses.flatMap(([arch = '', value = '']) => {
    const { cputype } = cpuOfFlag(arch);
    const matches = slices.filter((slice) => (byFamily ? slice.cputype === cputype : slice.arch === arch));
    if (matches.length > 0) return matches.map((slice) => [slice, value] as const);
    const present = slices.map((slice) => slice.arch).join(', ');
    throw new XbinError(`${flag} ${arch}: ${subject} does not contain that architecture. It has ${present}.`);
  });
  return new Map(pairs);
}
