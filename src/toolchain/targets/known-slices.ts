export type Os = 'macos' | 'ios' | 'linux' | 'freebsd' | 'windows';
export type Abi = 'simulator' | 'gnu' | 'musl' | 'msvc';

/** What one configure and one build produce: a single architecture of a single system. */
export interface Slice {
  /** The name of the target that has only this slice. */
  name: string;
  os: Os;
  abi?: Abi;
  /** In the platform's own spelling. */
  arch: string;
  /** The same on every system, in Meson's words. */
  cpuFamily: 'x86' | 'x86_64' | 'arm' | 'aarch64' | 'riscv64';
  /** The GNU triple: the prefix of the tools, and the value for `./configure --host`. */
  triple: string;
  /** Of macOS, iOS, FreeBSD or glibc. Empty where the system has no such choice, or nothing has made it yet. */
  minOs: string;
}

const CPU_FAMILIES = {
  arm64: 'aarch64',
  aarch64: 'aarch64',
  x86_64: 'x86_64',
  armv7: 'arm',
  armv7s: 'arm',
  i386: 'x86',
  i686: 'x86',
  riscv64: 'riscv64',
} as const;
type Arch = keyof typeof CPU_FAMILIES;

function slice(name: string, os: Os, abi: Abi | undefined, arch: Arch, triple: string, minOs = ''): Slice {
  return { name, os, abi, arch, cpuFamily: CPU_FAMILIES[arch], triple, minOs };
}

/** libtool knows no `ios`, and builds shared libraries only for `darwin`. */
function apple(family: 'macos' | 'ios' | 'ios-simulator', arch: Arch, firstOs: string): Slice {
  const triple = `${arch === 'arm64' ? 'aarch64' : arch}-apple-darwin`;
  const abi = family === 'ios-simulator' ? 'simulator' : undefined;
  return slice(`${family}-${arch}`, family === 'macos' ? 'macos' : 'ios', abi, arch, triple, firstOs);
}

function linux(arch: Arch, abi: 'gnu' | 'musl', firstGlibc = ''): Slice {
  const triple = arch === 'armv7' ? `arm-linux-${abi}eabihf` : `${arch}-linux-${abi}`;
  return slice(abi === 'gnu' ? `linux-${arch}` : `linux-${arch}-musl`, 'linux', abi, arch, triple, firstGlibc);
}

const FIRST_GLIBC = { x86_64: '2.2.5', aarch64: '2.17', armv7: '2.4', i686: '2.0', riscv64: '2.27' } as const;
const LINUX_ARCHS = ['x86_64', 'aarch64', 'armv7', 'i686', 'riscv64'] as const;
const WINDOWS_ARCHS = ['x86_64', 'i686', 'aarch64'] as const;

/** Every slice there is. Here `minOs` is the first release that ran on the architecture. */
export const SLICES: readonly Slice[] = [
  apple('macos', 'arm64', '11.0'),
  apple('macos', 'x86_64', '10.4'),
  apple('ios', 'arm64', '7.0'),
  apple('ios', 'armv7', '3.0'),
  apple('ios', 'armv7s', '6.0'),
  apple('ios-simulator', 'arm64', '14.0'),
  apple('ios-simulator', 'x86_64', '7.0'),
  apple('ios-simulator', 'i386', '3.0'),
  ...LINUX_ARCHS.map((arch) => linux(arch, 'gnu', FIRST_GLIBC[arch])),
  ...LINUX_ARCHS.map((arch) => linux(arch, 'musl')),
  slice('freebsd-x86_64', 'freebsd', undefined, 'x86_64', 'x86_64-unknown-freebsd', '10.0'),
  slice('freebsd-aarch64', 'freebsd', undefined, 'aarch64', 'aarch64-unknown-freebsd', '11.0'),
  ...WINDOWS_ARCHS.map((arch) => slice(`windows-${arch}-gnu`, 'windows', 'gnu', arch, `${arch}-w64-mingw32`)),
  ...WINDOWS_ARCHS.map((arch) => slice(`windows-${arch}-msvc`, 'windows', 'msvc', arch, `${arch}-pc-windows-msvc`)),
];

/** The slices that `--archs` may pick from. The first two are the default. */
export const UNIVERSAL_TARGETS: Readonly<Record<string, readonly string[]>> = {
  'macos-universal': ['macos-arm64', 'macos-x86_64'],
  // Before XCFrameworks, one library held the devices' ARM slices and the simulator's Intel ones.
  'ios-universal': ['ios-arm64', 'ios-armv7', 'ios-armv7s', 'ios-simulator-x86_64', 'ios-simulator-i386'],
  'ios-simulator-universal': ['ios-simulator-arm64', 'ios-simulator-x86_64', 'ios-simulator-i386'],
};

/** As users know it. */
export function systemName({ os, abi }: Slice): string {
  if (os === 'linux') return abi === 'musl' ? 'musl' : 'glibc';
  if (os === 'windows') return abi === 'msvc' ? 'MSVC' : 'MinGW';
  return { macos: 'macOS', ios: abi ? 'iOS simulator' : 'iOS', freebsd: 'FreeBSD' }[os];
}

export function is32Bit({ cpuFamily }: Slice): boolean {
  return cpuFamily === 'x86' || cpuFamily === 'arm';
}

/** What `uname -s`, `-r` and `-m` print there. */
export function kernel({ os, arch, cpuFamily, minOs }: Slice): { name: string; release: string; machine: string } {
  if (os === 'linux') return { name: 'Linux', release: '5.10.0', machine: arch === 'armv7' ? 'armv7l' : arch };
  if (os === 'windows')
    return { name: `MINGW${cpuFamily === 'x86' ? 32 : 64}_NT-10.0`, release: '10.0', machine: arch };
  if (os === 'freebsd') {
    return { name: 'FreeBSD', release: `${minOs}-RELEASE`, machine: arch === 'x86_64' ? 'amd64' : 'arm64' };
  }
  // macOS went from 10.15 to 11, and from 15 to 26; iOS from 18 to 26.
  const [major = 0, minor = 0] = minOs.split('.').map(Number);
  const before26 = os === 'ios' ? major + 6 : major === 10 ? minor + 4 : major + 9;
  return { name: 'Darwin', release: `${major < 26 ? before26 : major - 1}.0.0`, machine: arch };
}
