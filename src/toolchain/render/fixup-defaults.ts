import type { ToolchainDefaults } from '../../support/host/toolchain-variables.js';
import { sharedLibraryFolders } from '../compilers/deps-and-launcher.js';
import type { Toolchain } from '../model.js';
import { emptyRoot, supportPath, wrapperPath } from './paths.js';

/** What the fixup needs to know of a toolchain that was written to `folder`. */
export function fixupDefaults({ slices, deps, compiler }: Toolchain, folder: string): ToolchainDefaults {
  const [slice] = slices;
  if (!slice) return {};
  // An SDK of Apple or Microsoft holds nothing that could be bundled.
  const needsRoot = (slice.os === 'linux' || slice.os === 'freebsd') && !slice.hosted;
  return {
    sysroot: needsRoot ? (slice.sysroot ?? emptyRoot(folder)) : undefined,
    search: sharedLibraryFolders(slice, deps),
    compilerPath: slice.tools.cc.zig ? supportPath(folder, slice, 'zig') : compiler.path,
    stripTool: slice.tools.strip && wrapperPath(folder, slice, 'strip'),
  };
}
