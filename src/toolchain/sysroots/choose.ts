import { lstatSync, readlinkSync, realpathSync } from 'node:fs';
import { isAbsolute, join, resolve } from 'node:path';
import { XbinError } from '../../support/errors.js';
import { namesIn } from '../../support/files/if-readable.js';
import { isFolder } from '../../support/files/paths.js';
import type { Refusal, RequestedSlice } from '../model.js';
import { isApple, type Slice } from '../targets/target.js';
import { sdkFault } from './apple.js';
import { libraryFolders, sysrootFault } from './gnu.js';
import { msvcFolders } from './msvc.js';

const SHOWN_LINKS = 5;

function faultOf(sysroot: string, slice: Slice): Refusal | undefined {
  if (isApple(slice)) return sdkFault(sysroot, slice);
  if (slice.abi !== 'msvc') return sysrootFault(sysroot, slice);
  const folders = msvcFolders(sysroot, slice);
  return 'cause' in folders ? folders : undefined;
}

/** Fails now for a sysroot that would otherwise fail inside the build system's first compiler check. */
export function withSysroot(slice: Slice, given: readonly string[]): RequestedSlice {
  const sysroots = given.map((path) => resolve(path));
  const absent = sysroots.find((path) => !isFolder(path));
  if (absent) throw new XbinError(`${absent}: no such folder. Check the path that --sysroot was given.`);

  const faults = sysroots.map((path) => faultOf(path, slice));
  const sysroot = sysroots[faults.indexOf(undefined)];
  if (sysroot || sysroots.length === 0) return { ...slice, sysroot };
  const causes = faults.map((fault, index) => `${sysroots[index]}: ${fault?.cause}.`);
  throw new XbinError([...causes, faults[0]?.remedy].join('\n'));
}

/** A sysroot copied from a machine keeps absolute links, which now lead the linker to the host's files. */
export function strayLinkWarnings({ sysroot, ...slice }: RequestedSlice): string[] {
  if (!sysroot || sysroot === '/') return [];
  const folders = new Set(libraryFolders(sysroot, slice).map((folder) => realpathSync(folder)));
  const stray = [...folders]
    .flatMap((folder) => namesIn(folder).map((name) => join(folder, name)))
    .filter((path) => /\.(so|a|tbd|dylib)$/.test(path) && lstatSync(path).isSymbolicLink())
    .map((link) => ({ link, to: readlinkSync(link) }))
    .filter(({ to }) => isAbsolute(to) && !to.startsWith(`${sysroot}/`))
    .map(({ link, to }) => `${link} leads out of the sysroot, to ${to}. Make it a relative link.`);
  if (stray.length <= SHOWN_LINKS) return stray;
  return [...stray.slice(0, SHOWN_LINKS), `so do ${stray.length - SHOWN_LINKS} more links in ${sysroot}.`];
}
