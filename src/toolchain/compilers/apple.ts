import { findProgram } from '../../support/process/find.js';
import { FLAG_RULES } from '../flags/table.js';
import type { Binutils, Compiler, Tools } from '../model.js';
import { absentAliases } from '../sysroots/apple.js';
import type { Slice } from '../targets/target.js';
import { xbinTool } from './plain-tools.js';

/** Leaves room in the header for the longer paths that a fixup may write. */
export const HEADER_PADDING = '-Wl,-headerpad_max_install_names';

/**
 * Since version 18, clang defines TARGET_OS_MAC by itself, which older zlib and libpng take for the Mac OS of 1990.
 * Without that, the macro comes from TargetConditionals.h, and a test of it without that header is an error.
 */
export const NO_TARGET_MACROS = '-fno-define-target-os-macros';

/** The version is a flag of its own, not part of the triple, so that a later one wins. */
export function targetFlags({ os, abi, arch, minOs }: Slice): string[] {
  if (os === 'macos') return [`--target=${arch}-apple-darwin`, `-mmacosx-version-min=${minOs}`];
  if (abi) return [`--target=${arch}-apple-ios-simulator`, `-mios-simulator-version-min=${minOs}`];
  return [`--target=${arch}-apple-ios`, `-miphoneos-version-min=${minOs}`];
}

/** Apple's clang or LLVM's. */
export function appleCompilers(
  clang: string,
  slice: Slice,
  sdk: string,
  flags: string[] = [],
): Pick<Tools, 'cc' | 'c++'> {
  const compiler = (...mode: string[]): Compiler => ({
    script: 'compiler',
    command: [clang, ...mode, ...targetFlags(slice), '-isysroot', sdk, ...flags],
    linkFlags: [HEADER_PADDING],
    droppedFlags: absentAliases(sdk),
  });
  return { cc: compiler(), 'c++': compiler('--driver-mode=g++') };
}

/** LLVM's archiver and strip, made to behave like Apple's. */
export function appleBinutils({
  ar,
  ranlib = ar,
  strip,
}: Binutils): Pick<Tools, 'ranlib' | 'libtool' | 'strip' | 'install_name_tool'> {
  const gnu = findProgram('libtool');
  return {
    ranlib: { ...ranlib, rules: FLAG_RULES.appleRanlib },
    libtool: { ...ar, script: 'apple/libtool', rules: FLAG_RULES.appleLibtool, fallback: gnu ? [gnu] : undefined },
    strip: strip && { ...strip, script: 'apple/strip' },
    install_name_tool: xbinTool('install_name_tool'),
  };
}
