/** The architecture's name and Debian's folder for it, by `e_machine`, class and byte order. */
const MACHINES: Record<string, [arch: string, multiarch: string]> = {
  '3 32le': ['i686', 'i386-linux-gnu'],
  '62 64le': ['x86_64', 'x86_64-linux-gnu'],
  '62 32le': ['x32', 'x86_64-linux-gnux32'],
  '40 32le': ['armv7', 'arm-linux-gnueabihf'],
  '40 32be': ['armeb', 'armeb-linux-gnueabihf'],
  '183 64le': ['aarch64', 'aarch64-linux-gnu'],
  '183 64be': ['aarch64_be', 'aarch64_be-linux-gnu'],
  '243 32le': ['riscv32', 'riscv32-linux-gnu'],
  '243 64le': ['riscv64', 'riscv64-linux-gnu'],
  '20 32be': ['powerpc', 'powerpc-linux-gnu'],
  '21 64be': ['powerpc64', 'powerpc64-linux-gnu'],
  '21 64le': ['powerpc64le', 'powerpc64le-linux-gnu'],
  '8 32be': ['mips', 'mips-linux-gnu'],
  '8 32le': ['mipsel', 'mipsel-linux-gnu'],
  '8 64be': ['mips64', 'mips64-linux-gnuabi64'],
  '8 64le': ['mips64el', 'mips64el-linux-gnuabi64'],
  '22 64be': ['s390x', 's390x-linux-gnu'],
  '43 64be': ['sparc64', 'sparc64-linux-gnu'],
  '258 64le': ['loongarch64', 'loongarch64-linux-gnu'],
};

export const ARCHITECTURES: readonly string[] = Object.values(MACHINES).map(([arch]) => arch);

/** One name for each combination that a loader tells apart. */
export function archOf(machine: number, wide: boolean, littleEndian: boolean): string {
  const form = `${wide ? 64 : 32}${littleEndian ? 'le' : 'be'}`;
  return MACHINES[`${machine} ${form}`]?.[0] ?? `machine-${machine}-${form}`;
}

export function multiarchOf(arch: string): string | undefined {
  return Object.values(MACHINES).find(([name]) => name === arch)?.[1];
}
