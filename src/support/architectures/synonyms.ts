const SYNONYMS = [
  ['arm64', 'aarch64'],
  ['x86_64', 'amd64', 'x64', 'x86-64'],
  ['i386', 'i686', 'x86'],
  ['armv7', 'armhf'],
];

export function isSameArch(found: string, wanted: string): boolean {
  return spellings(found).includes(wanted);
}

/** Whether it is the architecture that Node runs as. */
export function isHostArch(arch: string): boolean {
  return isSameArch({ ia32: 'i686', arm: 'armv7' }[process.arch as string] ?? process.arch, arch);
}

export function spellings(name: string): string[] {
  const lower = name.toLowerCase();
  return [lower, ...(SYNONYMS.find((group) => group.includes(lower)) ?? [])];
}
