import { posix } from 'node:path';
import type { ElfImage } from '../../loader/elf/image.js';
import { quoteSh } from '../../toolchain/render/quoting/sh.js';
import { type InstalledLibraries, needsOf } from './libraries.js';
import type { Root } from './root.js';

/** What a script can count on anywhere. */
const UTILITIES =
  `awk basename bash cat chmod cmp cp cut date dirname echo env expr false find getconf grep head id ln ls mkdir
  mktemp mv printf pwd readlink realpath rm rmdir sed sleep sort tail tee test touch tr true uname uniq wc xargs`.split(
    /\s+/,
  );

/** Out of the loader's sight, so that a library of these programs cannot stand in for one that the bundle lacks. */
const PRIVATE_FOLDER = '/usr/libexec/xbin-try';

export function addUtilities(root: Root, host: InstalledLibraries): void {
  root.add('/usr/bin/sh', host.program.path);
  for (const [name, { path }] of host.closure(needsOf([host.program]))) root.add(posix.join(host.home, name), path);
  for (const name of UTILITIES) {
    const image = host.open(`/usr/bin/${name}`) ?? host.open(`/bin/${name}`);
    if (!image) continue;
    if (needsOf([image]).every((need) => host.isLeftToSystem(need))) root.add(`/usr/bin/${name}`, image.path);
    else {
      const command = addPrivately(root, host, name, image).map(quoteSh).join(' ');
      root.write(`/usr/bin/${name}`, `#!/bin/sh\nexec ${command} "$@"\n`, 0o755);
    }
  }
}

/** Returns the command that starts it. */
export function addPrivately(root: Root, host: InstalledLibraries, name: string, program: ElfImage): string[] {
  const path = `${PRIVATE_FOLDER}/${name}`;
  root.add(path, program.path);
  for (const [need, library] of host.closure(needsOf([program]))) root.add(`${PRIVATE_FOLDER}/${need}`, library.path);
  const { interpreter } = program.elf;
  return interpreter === undefined ? [path] : [interpreter, '--library-path', PRIVATE_FOLDER, path];
}
