import { existsSync, readdirSync, readFileSync, readlinkSync, statSync } from 'node:fs';
import { isAbsolute, join } from 'node:path';
import { XbinError } from '../support/errors.js';
import type { Target } from './target.js';

const WANTED = 'Give --sysroot the folder of a macOS SDK, such as MacOSX.sdk.';

/** Fails now for an SDK that would otherwise fail inside the build system's first compiler check. */
export function checkSysroot(sysroot: string, target: Target): void {
  if (!statSync(sysroot, { throwIfNoEntry: false })?.isDirectory()) {
    throw new XbinError(`${sysroot}: no such folder. ${WANTED}`);
  }
  const stub = 'usr/lib/libSystem.tbd';
  const missing = ['usr/include/stdio.h', stub].find((path) => !existsSync(join(sysroot, path)));
  if (missing) throw new XbinError(`${sysroot}: not a macOS SDK, as it has no ${missing}. ${WANTED}`);

  const offered = stubTargets(readFileSync(join(sysroot, stub), 'utf8'));
  // Linkers let an arm64 program use the stub of arm64e, which is all that some SDKs list.
  const lacking = target.slices.find(({ arch, os }) => !offered.some((it) => it.match(`^${arch}e?-${os}$`)));
  if (lacking && offered.length > 0) {
    throw new XbinError(
      `${sysroot}: this SDK cannot link for ${lacking.name}; it serves ${offered.join(', ')}. ` +
        'Give --sysroot a macOS SDK of version 11 or later.',
    );
  }
}

/** `arm64-macos` and the like, from a text stub of version 4 or of an earlier one. */
function stubTargets(stub: string): string[] {
  const list = (key: string): string[] =>
    new RegExp(`^${key}:\\s*\\[([^\\]]*)`, 'm').exec(stub)?.[1]?.match(/[\w-]+/g) ?? [];
  const platform = /^platform:\s*(\w+)/m.exec(stub)?.[1]?.replace(/^(macosx|zippered)$/, 'macos');
  return platform ? list('archs').map((arch) => `${arch}-${platform}`) : list('targets');
}

/** A sysroot copied from a machine keeps absolute links, which now lead the linker to the host's files. */
export function strayLinkWarnings(sysroot: string): string[] {
  const folder = join(sysroot, 'usr/lib');
  return readdirSync(folder, { withFileTypes: true })
    .filter((entry) => entry.isSymbolicLink())
    .map(({ name }) => ({ link: join(folder, name), to: readlinkSync(join(folder, name)) }))
    .filter(({ to }) => isAbsolute(to) && !to.startsWith(`${sysroot}/`))
    .map(({ link, to }) => `${link} leads out of the sysroot, to ${to}. Make it a relative link.`);
}

/**
 * The sysroot's pkg-config files by name, with its path put before theirs. PKG_CONFIG_SYSROOT_DIR would also put it
 * before the paths of the user's own packages.
 */
export function relocatedPackages(sysroot: string): Map<string, string> {
  const prefix = sysroot.replace(/[\s"'\\#]/g, '\\$&');
  const packages = new Map<string, string>();
  for (const folder of ['usr/share/pkgconfig', 'usr/lib/pkgconfig'].map((path) => join(sysroot, path))) {
    for (const name of existsSync(folder) ? readdirSync(folder) : []) {
      if (!name.endsWith('.pc') || !existsSync(join(folder, name))) continue;
      const text = readFileSync(join(folder, name), 'utf8')
        .replace(/^\uFEFF/, '')
        .replace(/(^[ \t]*[\w.]+[ \t]*=[ \t]*"?|[\s:]-[ILF][ \t]*|-isystem[ \t]*)(?=\/)/gm, (lead) => lead + prefix)
        .replaceAll('${pcfiledir}', () => prefix + folder.slice(sysroot.length));
      packages.set(name, text);
    }
  }
  return packages;
}
