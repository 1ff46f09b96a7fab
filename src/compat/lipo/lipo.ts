import { statSync } from 'node:fs';
import { copiedSlice } from '../../formats/macho/write.js';
import { cpuOfFlag } from '../arch-names.js';
import { CommandLine } from '../flags.js';
import { replaceMachO } from '../replace-file.js';
import { detailedInfo, info } from './describe.js';
import { aligned, created, EDITS, edited, readInput } from './slices.js';

export const LIPO_USAGE = `[-arch ARCH] FILE... OPERATION [-output FILE] [-segalign ARCH HEX] [-fat64]
Operations: -create, -thin ARCH, -extract ARCH, -extract_family ARCH, -remove ARCH, -replace ARCH FILE,
            -info, -detailed_info, -archs, -verify_arch ARCH...`;

const QUERIES = { '-info': 0, '-detailed_info': 0, '-archs': 0, '-verify_arch': Infinity };
const OPERATIONS = { ...QUERIES, ...EDITS, '-create': 0 };
const OPERANDS = { ...OPERATIONS, '-arch': 2, '-output': 1, '-segalign': 2, '-fat64': 0 };
const ALIASES = {
  '-a': '-arch',
  '-c': '-create',
  '-d': '-detailed_info',
  '-e': '-extract',
  '-i': '-info',
  '-o': '-output',
  '-rem': '-remove',
  '-rep': '-replace',
  '-s': '-segalign',
  '-t': '-thin',
} as const;

/** Does what Apple's lipo does with these arguments. `ok` is false if -verify_arch misses one. */
export function lipo(args: readonly string[]): { lines: string[]; ok: boolean } {
  const line = new CommandLine(args, { operands: OPERANDS, aliases: ALIASES, usage: `lipo ${LIPO_USAGE}` });
  const [operation, second] = (Object.keys(OPERATIONS) as (keyof typeof OPERATIONS)[]).filter((flag) => line.has(flag));
  if (operation === undefined) return line.refuse('No operation is given.');
  if (second !== undefined) return line.refuse(`${operation} and ${second} cannot be combined.`);
  const inputs = line.items
    .filter(({ flag }) => flag === undefined || flag === '-arch')
    .map(({ operands }) => readInput(operands.at(-1) ?? '', operands.at(-2)));
  const last = inputs.at(-1) ?? line.refuse('No input file is given.');
  if (operation === '-info') return { lines: info(inputs), ok: true };
  if (operation === '-detailed_info') return { lines: detailedInfo(inputs), ok: true };
  if (operation !== '-create' && inputs.length > 1) line.refuse(`${operation} takes one input file.`);

  const archs = last.slices.map(({ arch }) => arch);
  if (operation === '-archs') return { lines: [archs.join(' ')], ok: true };
  if (operation === '-verify_arch') {
    const wanted = line.values(operation).map(cpuOfFlag);
    return { lines: [], ok: wanted.every(({ arch }) => archs.includes(arch)) };
  }

  const output = line.single('-output') ?? line.refuse(`${operation} needs -output FILE.`);
  line.single('-thin');
  const slices = operation === '-create' ? created(inputs) : edited(last, operation, line.uses(operation));
  const isThin = operation === '-thin' || (operation === '-extract_family' && slices.length === 1);
  const isWide = line.has('-fat64') || (operation !== '-create' && last.container === 'fat64');
  const pending = aligned(slices, line.uses('-segalign')).map((slice) => copiedSlice(slice));
  replaceMachO(output, pending, isThin ? 'thin' : isWide ? 'fat64' : 'fat', statSync(last.path).mode & 0o777);
  return { lines: [], ok: true };
}
