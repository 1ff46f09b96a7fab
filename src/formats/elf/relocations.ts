import { MAX_TABLE_SIZE } from '../names.js';
import type { FileReader } from '../reader.js';
import { DT_REL, DT_RELA, EM_MIPS } from './constants.js';
import { viewOf } from './hash.js';
import { dynamicValue, type Elf, tableOffset } from './model.js';

const DT_PLTRELSZ = 2;
const DT_RELASZ = 8;
const DT_RELSZ = 18;
const DT_PLTREL = 20;
const DT_JMPREL = 23;
const DT_RELACOUNT = 0x6ffffff9;
const DT_RELCOUNT = 0x6ffffffa;
const DT_ANDROID_REL = 0x6000000f;
const DT_ANDROID_RELA = 0x60000011;

/** The type of a copy relocation, by machine. */
const COPY: Record<number, number> = { 3: 5, 20: 19, 21: 19, 22: 9, 40: 20, 43: 19, 62: 5, 183: 1024, 243: 4, 258: 4 };

export interface Relocated {
  /** The symbols that the loader looks up. */
  used: Set<number>;
  /** The variables that a program defines itself, and fills from a library's. */
  copied: number[];
}

/** Nothing where symbols are also bound in another way: through MIPS's table of offsets, or Android's packed form. */
export function readRelocated(file: FileReader, elf: Elf): Relocated | undefined {
  const { wide, littleEndian, machine } = elf;
  if (machine === EM_MIPS || elf.dynamic.some(({ tag }) => tag === DT_ANDROID_REL || tag === DT_ANDROID_RELA))
    return undefined;
  const word = wide ? 8 : 4;
  const relocated: Relocated = { used: new Set(), copied: [] };
  const scan = (tag: number, sizeTag: number, hasAddend: boolean, relative = 0): void => {
    const start = tableOffset(elf, tag);
    const size = (hasAddend ? 3 : 2) * word;
    // Those that name no symbol come first, and are most of the table.
    const length = Math.min((dynamicValue(elf, sizeTag) ?? 0) - relative * size, MAX_TABLE_SIZE);
    if (start === undefined || length <= 0) return;
    const table = viewOf(file, start + relative * size, length, 'the relocations');
    for (let at = 0; at + size <= length; at += size) {
      const low = table.getUint32(at + (wide && !littleEndian ? 12 : word), littleEndian);
      const symbol = wide ? table.getUint32(at + (littleEndian ? 12 : 8), littleEndian) : low >>> 8;
      relocated.used.add(symbol);
      if ((wide ? low : low & 0xff) === COPY[machine]) relocated.copied.push(symbol);
    }
  };
  scan(DT_RELA, DT_RELASZ, true, dynamicValue(elf, DT_RELACOUNT));
  scan(DT_REL, DT_RELSZ, false, dynamicValue(elf, DT_RELCOUNT));
  scan(DT_JMPREL, DT_PLTRELSZ, dynamicValue(elf, DT_PLTREL) === DT_RELA);
  return relocated;
}
