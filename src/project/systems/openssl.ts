import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { XbinError } from '../../support/errors.js';
import type { SliceBuild } from '../model.js';

/** OpenSSL's `Configure` takes no `--host`. It has its own name for each system, and would guess this machine's. */
const SYSTEMS: [slice: RegExp, name: string][] = [
  [/^(macos|ios|ios-simulator)-arm64$/, 'darwin64-arm64-cc'],
  [/^(macos|ios-simulator)-x86_64$/, 'darwin64-x86_64-cc'],
  [/^linux-x86_64/, 'linux-x86_64'],
  [/^linux-aarch64/, 'linux-aarch64'],
  [/^linux-armv7/, 'linux-armv4'],
  [/^linux-i686/, 'linux-x86'],
  [/^linux-riscv64/, 'linux64-riscv64'],
  [/^freebsd-x86_64/, 'BSD-x86_64'],
  [/^freebsd-aarch64/, 'BSD-aarch64'],
  [/^windows-x86_64-gnu/, 'mingw64'],
  [/^windows-i686-gnu/, 'mingw'],
];

/** Its manual takes longer to make than its code. */
export const OPENSSL_GOALS = { build: 'build_sw', install: ['install_sw', 'install_ssldirs'] };

/** Also true of its forks. */
export function isOpenSsl(source: string): boolean {
  return existsSync(join(source, 'Configurations/10-main.conf'));
}

export function openSslOptions({ slice, args, isStatic }: SliceBuild): string[] {
  const options = ['--libdir=lib', ...(isStatic ? ['no-shared'] : [])];
  if (args.some((arg) => /^(darwin|ios|linux|BSD-|mingw|VC-)[\w-]*$/.test(arg))) return options;
  const name = SYSTEMS.find(([pattern]) => pattern.test(slice.name))?.[1];
  if (name) return [name, ...options];
  throw new XbinError(
    `Configure: xbin knows no OpenSSL name for ${slice.name}. Give one after --; \`./Configure LIST\` has them.`,
  );
}
