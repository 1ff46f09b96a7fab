// Scripts parse these lines, so they are Apple's to the letter.

import { hex } from '../../formats/bytes.js';
import { FAT_MAGIC, FAT_MAGIC_64 } from '../../formats/macho/constants.js';
import { CPU_ARCH_ABI64, CPU_TYPE_ARM64, plainSubtype } from '../../formats/macho/cpu.js';
import type { MachOFile, MachOSlice } from '../../formats/macho/model.js';

/** What follows `CPU_TYPE_` and `CPU_SUBTYPE_` in <mach/machine.h>. */
const CONSTANTS: Record<string, [string, string]> = {
  i386: ['I386', 'I386_ALL'],
  x86_64: ['X86_64', 'X86_64_ALL'],
  x86_64h: ['X86_64', 'X86_64_H'],
  arm: ['ARM', 'ARM_ALL'],
  armv4t: ['ARM', 'ARM_V4T'],
  armv5: ['ARM', 'ARM_V5TEJ'],
  armv6: ['ARM', 'ARM_V6'],
  armv7: ['ARM', 'ARM_V7'],
  armv7f: ['ARM', 'ARM_V7F'],
  armv7s: ['ARM', 'ARM_V7S'],
  armv7k: ['ARM', 'ARM_V7K'],
  arm64: ['ARM64', 'ARM64_ALL'],
  arm64v8: ['ARM64', 'ARM64_V8'],
  arm64e: ['ARM64', 'ARM64E'],
  arm64_32: ['ARM64_32', 'ARM64_32_V8'],
  ppc: ['POWERPC', 'POWERPC_ALL'],
  ppc750: ['POWERPC', 'POWERPC_750'],
  ppc7400: ['POWERPC', 'POWERPC_7400'],
  ppc7450: ['POWERPC', 'POWERPC_7450'],
  ppc970: ['POWERPC', 'POWERPC_970'],
  ppc64: ['POWERPC64', 'POWERPC_ALL'],
  'ppc970-64': ['POWERPC64', 'POWERPC_970'],
};

const isThin = ({ container }: MachOFile): boolean => container === 'thin';

export function info(files: readonly MachOFile[]): string[] {
  const fatLine = ({ path, slices }: MachOFile): string =>
    `Architectures in the fat file: ${path} are: ${slices.map(({ arch }) => `${arch} `).join('')}`;
  return [...files.filter((file) => !isThin(file)).map(fatLine), ...thinLines(files)];
}

export function detailedInfo(files: readonly MachOFile[]): string[] {
  const details = ({ path, container, slices }: MachOFile): string[] =>
    container === 'thin'
      ? [`input file ${path} is not a fat file`]
      : [
          `Fat header in: ${path}`,
          `fat_magic ${hex(container === 'fat' ? FAT_MAGIC : FAT_MAGIC_64)}`,
          `nfat_arch ${slices.length}`,
          ...slices.flatMap(sliceLines),
        ];
  return [...files.flatMap(details), ...thinLines(files)];
}

function thinLines(files: readonly MachOFile[]): string[] {
  return files.filter(isThin).map(({ path, slices }) => `Non-fat file: ${path} is architecture: ${slices[0]?.arch}`);
}

function sliceLines(slice: MachOSlice): string[] {
  const { arch, cputype, cpusubtype, offset, size, align } = slice;
  const names = CONSTANTS[arch];
  const fields = [
    `cputype ${names ? `CPU_TYPE_${names[0]}` : `(${cputype})`}`,
    `cpusubtype ${names ? `CPU_SUBTYPE_${names[1]}` : `(${plainSubtype(cpusubtype)})`}`,
    `capabilities ${capabilities(slice)}`,
    `offset ${offset}`,
    `size ${size}`,
    `align 2^${align} (${2 ** align})`,
  ];
  return [`architecture ${arch}`, ...fields.map((field) => `    ${field}`)];
}

/** The top byte of the subtype. For arm64e its bits are: versioned, kernel, and the version. */
function capabilities({ cputype, cpusubtype }: MachOSlice): string {
  const bits = cpusubtype >>> 24;
  if (cputype === CPU_TYPE_ARM64 && bits & 0x80)
    return `PTR_AUTH_VERSION ${bits & 0x40 ? 'KERNEL' : 'USERSPACE'} ${bits & 0x0f}`;
  return cputype & CPU_ARCH_ABI64 && bits === 0x80 ? 'CPU_SUBTYPE_LIB64' : hex(bits);
}
