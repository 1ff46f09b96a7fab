import type { Tool } from '../model.js';
import type { Slice } from '../target.js';

/** Leaves room in the header for the longer paths that a fixup may write. */
export const HEADER_PADDING = '-Wl,-headerpad_max_install_names';

/** Apple's clang or LLVM's. The version is a flag of its own, not part of the triple, so that a later one wins. */
export function appleClang(driver: readonly string[], slice: Slice, sdk: string, linkFlags: string[] = []): Tool {
  const target = [`--target=${slice.arch}-apple-darwin`, `-mmacosx-version-min=${slice.minOs}`];
  return { command: [...driver, ...target, '-isysroot', sdk], linkFlags: [...linkFlags, HEADER_PADDING] };
}
