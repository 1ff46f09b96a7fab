import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { findProgram } from '../../support/process/find.js';
import type { Refusal, SliceToolchain, Tool } from '../model.js';
import type { Slice } from '../targets/target.js';

/** The machine that is to run the programs. */
interface Host {
  platform: string;
  cpuFamily: string;
  has(path: string): boolean;
  find(...names: string[]): string | undefined;
}

export interface Runner {
  name: 'native' | 'rosetta' | 'qemu' | 'wine';
  tool: Tool;
}

type Runnable = Slice & Pick<SliceToolchain, 'sysroot' | 'hosted'>;

const MAC_ROSETTA = '/Library/Apple/usr/libexec/oah/libRosettaRuntime';
const LINUX_ROSETTA = '/proc/sys/fs/binfmt_misc/rosetta';
const GLIBC_LOADERS = {
  x86_64: '/lib64/ld-linux-x86-64.so.2',
  x86: '/lib/ld-linux.so.2',
  aarch64: '/lib/ld-linux-aarch64.so.1',
  arm: '/lib/ld-linux-armhf.so.3',
  riscv64: '/lib/ld-linux-riscv64-lp64d.so.1',
};

function thisHost(): Host {
  const families: Record<string, string> = { x64: 'x86_64', ia32: 'x86', arm64: 'aarch64' };
  // Only Apple silicon has Rosetta, under which Node reports an Intel machine.
  const cpuFamily = existsSync(MAC_ROSETTA) ? 'aarch64' : (families[process.arch] ?? process.arch);
  return { platform: process.platform, cpuFamily, has: existsSync, find: findProgram };
}

/** `folders` hold shared libraries that the programs may need. */
export function findRunner(slice: Runnable, isStatic: boolean, folders: string[], host = thisHost()): Runner | Refusal {
  const direct = (name: Runner['name'], variable: string): Runner => ({
    name,
    tool: { script: 'run', command: [], folders, variable: { name: variable } },
  });
  const sameCpu = slice.cpuFamily === host.cpuFamily;
  const intelOnArm = slice.cpuFamily === 'x86_64' && host.cpuFamily === 'aarch64';
  const elsewhere = (cause: string): Refusal => ({ cause, remedy: `Run them on a ${slice.name} machine.` });

  if (slice.os === 'ios') return { cause: 'xbin does not run iOS programs', remedy: 'Use Xcode or `xcrun simctl`.' };
  if (slice.os === 'macos') {
    if (host.platform !== 'darwin') return { cause: 'only a Mac runs macOS programs', remedy: 'Run them on a Mac.' };
    if (sameCpu) return direct('native', 'DYLD_FALLBACK_LIBRARY_PATH');
    if (!intelOnArm) return elsewhere('an Intel Mac cannot run arm64 programs');
    if (!host.has(MAC_ROSETTA)) {
      return { cause: 'Rosetta is not installed', remedy: 'Run: softwareupdate --install-rosetta' };
    }
    // Of a universal program, the Mac would pick the arm64 slice. `arch` is protected, so it loses DYLD_ variables.
    const variable = folders.length > 0 ? ['-e', `DYLD_FALLBACK_LIBRARY_PATH=${folders.join(':')}`] : [];
    return { name: 'rosetta', tool: { command: ['/usr/bin/arch', '-x86_64', ...variable] } };
  }
  if (slice.os === 'freebsd') {
    if (host.platform === 'freebsd' && sameCpu) return direct('native', 'LD_LIBRARY_PATH');
    return elsewhere('only FreeBSD runs FreeBSD programs');
  }
  if (slice.os === 'windows') {
    const fits = sameCpu || (slice.cpuFamily === 'x86' && host.cpuFamily === 'x86_64');
    if (host.platform === 'win32' && (fits || host.cpuFamily === 'aarch64')) return direct('native', 'PATH');
    if (fits || (host.platform === 'darwin' && slice.cpuFamily !== 'aarch64')) return wine(slice, folders, host);
    return elsewhere(`Wine cannot run ${slice.arch} programs on this processor`);
  }
  if (host.platform !== 'linux') return elsewhere('QEMU runs Linux programs only on Linux');

  const loader = loaderPath(slice);
  const root = [slice.sysroot, `/usr/${slice.triple}`].find((it) => it && it !== '/' && host.has(join(it, loader)));
  // zig links musl statically unless a shared library is involved.
  const needsNoRoot = isStatic || host.has(loader) || (slice.abi === 'musl' && !root);
  const executes = sameCpu ? 'native' : intelOnArm && host.has(LINUX_ROSETTA) ? 'rosetta' : undefined;
  const qemuName = `qemu-${slice.cpuFamily.replace(/^x86$/, 'i386')}`;
  const qemu = host.find(qemuName, `${qemuName}-static`);
  // Only QEMU can show a program the libraries of its sysroot in place of this machine's.
  const wantsRoot = qemu && !isStatic && root && root === slice.sysroot;
  if (executes && needsNoRoot && !wantsRoot) return direct(executes, 'LD_LIBRARY_PATH');
  if (!qemu) return { cause: `${qemuName} is not on PATH`, remedy: 'On Debian, run: apt install qemu-user' };
  if (!root && !needsNoRoot) {
    const debian = { x86_64: 'amd64', x86: 'i386', aarch64: 'arm64', arm: 'armhf', riscv64: 'riscv64' };
    const remedy = `Name a --sysroot, or on Debian run: apt install libc6-${debian[slice.cpuFamily]}-cross`;
    return { cause: `QEMU needs the target's C library, and nothing here has ${loader}`, remedy };
  }
  const command = [qemu, ...(root ? ['-L', root] : [])];
  return { name: 'qemu', tool: { script: 'run', command, folders, variable: { name: 'LD_LIBRARY_PATH', qemu: true } } };
}

function loaderPath({ abi, cpuFamily }: Slice): string {
  if (abi !== 'musl') return GLIBC_LOADERS[cpuFamily];
  return `/lib/ld-musl-${cpuFamily.replace(/^x86$/, 'i386').replace(/^arm$/, 'armhf')}.so.1`;
}

function wine({ cpuFamily }: Slice, folders: string[], host: Host): Runner | Refusal {
  const program = host.find('wine', 'wine64');
  if (!program) return { cause: 'wine is not on PATH', remedy: 'On Debian, run: apt install wine wine64' };
  // Debian has the two halves of Wine in separate packages.
  const only64 = program === '/usr/bin/wine' && host.has('/usr/lib/wine/wine64') && !host.has('/usr/lib/wine/wine');
  if (cpuFamily === 'x86' && only64) {
    const remedy = 'Run: dpkg --add-architecture i386 && apt update && apt install wine32:i386';
    return { cause: 'this Wine has no 32-bit half', remedy };
  }
  return { name: 'wine', tool: { script: 'wine', command: [program], folders } };
}
