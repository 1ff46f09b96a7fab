import type { Compiler, Tools } from '../model.js';
import { absentAliases } from '../sysroots/apple.js';
import type { Slice } from '../targets/target.js';

/** Leaves room in the header for the longer paths that a fixup may write. */
export const HEADER_PADDING = '-Wl,-headerpad_max_install_names';

/** The version is a flag of its own, not part of the triple, so that a later one wins. */
function targetFlags({ os, abi, arch, minOs }: Slice): string[] {
  if (os === 'macos') return [`--target=${arch}-apple-darwin`, `-mmacosx-version-min=${minOs}`];
  if (abi) return [`--target=${arch}-apple-ios-simulator`, `-mios-simulator-version-min=${minOs}`];
  return [`--target=${arch}-apple-ios`, `-miphoneos-version-min=${minOs}`];
}

/** Apple's clang or LLVM's. */
export function appleCompilers(clang: string, slice: Slice, sdk: string, link: string[]): Pick<Tools, 'cc' | 'c++'> {
  const compiler = (...mode: string[]): Compiler => ({
    script: 'compiler',
    command: [clang, ...mode, ...targetFlags(slice), '-isysroot', sdk],
    linkFlags: [...link, HEADER_PADDING],
    droppedFlags: absentAliases(sdk),
  });
  return { cc: compiler(), 'c++': compiler('--driver-mode=g++') };
}
