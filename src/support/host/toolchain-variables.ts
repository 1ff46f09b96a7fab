import { delimiter } from 'node:path';
import { variable } from '../records/observations.js';

/** What a toolchain tells the fixup. */
export interface ToolchainDefaults {
  sysroot?: string;
  search?: string[];
  stripTool?: string;
  /** Builds the library that sets a bundle's variables. */
  compilerPath?: string;
}

/** As the environment variables that carry it. Those that are empty undo an earlier toolchain's. */
export function toolchainVariables({
  sysroot = '',
  search = [],
  stripTool = '',
  compilerPath = '',
}: ToolchainDefaults): Record<string, string> {
  return { XBIN_SYSROOT: sysroot, XBIN_SEARCH: search.join(delimiter), XBIN_CC: compilerPath, STRIP: stripTool };
}

/** The user's own options come first. */
export function withToolchainDefaults<T extends ToolchainDefaults>(options: T): T {
  const folders = (variable('XBIN_SEARCH') ?? '').split(delimiter).filter((folder) => folder !== '');
  return {
    ...options,
    sysroot: options.sysroot ?? (variable('XBIN_SYSROOT') || undefined),
    search: [...(options.search ?? []), ...folders],
  };
}
