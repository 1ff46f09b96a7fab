import { hex } from '../bytes.js';

export interface Cpu {
  arch: string;
  cputype: number;
  /** With the capability bits of its top byte, which comparisons ignore. */
  cpusubtype: number;
}

export const CPU_ARCH_ABI64 = 0x01000000;
export const CPU_TYPE_ARM64 = 0x0100000c;

/** Architecture names by CPU type and subtype. */
const NAMES: Record<number, Record<number, string>> = {
  7: { 3: 'i386' },
  [7 | CPU_ARCH_ABI64]: { 3: 'x86_64', 8: 'x86_64h' },
  12: { 0: 'arm', 5: 'armv4t', 6: 'armv6', 7: 'armv5', 9: 'armv7', 10: 'armv7f', 11: 'armv7s', 12: 'armv7k' },
  [CPU_TYPE_ARM64]: { 0: 'arm64', 1: 'arm64v8', 2: 'arm64e' },
  [12 | 0x02000000]: { 1: 'arm64_32' },
  18: { 0: 'ppc', 9: 'ppc750', 10: 'ppc7400', 11: 'ppc7450', 100: 'ppc970' },
  [18 | CPU_ARCH_ABI64]: { 0: 'ppc64', 100: 'ppc970-64' },
};

export function plainSubtype(cpusubtype: number): number {
  return cpusubtype & 0x00ffffff;
}

export function cpuOf(cputype: number, cpusubtype: number): Cpu {
  const subtype = plainSubtype(cpusubtype);
  return { arch: NAMES[cputype]?.[subtype] ?? `cpu-${hex(cputype)}-${subtype}`, cputype, cpusubtype };
}

const CPUS = Object.entries(NAMES).flatMap(([cputype, names]) =>
  Object.keys(names).map((subtype) => cpuOf(Number(cputype), Number(subtype))),
);

export const ARCHITECTURES: readonly string[] = CPUS.map(({ arch }) => arch);

export function cpuNamed(arch: string): Cpu | undefined {
  return CPUS.find((cpu) => cpu.arch === arch);
}
