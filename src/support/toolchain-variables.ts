import { delimiter } from 'node:path';

/** What a toolchain tells the fixup. */
export interface ToolchainDefaults {
  sysroot?: string;
  search?: string[];
  stripTool?: string;
}

/** As the environment variables that carry it. Those that are empty undo an earlier toolchain's. */
export function toolchainVariables({
  sysroot = '',
  search = [],
  stripTool = '',
}: ToolchainDefaults): Record<string, string> {
  return { XBIN_SYSROOT: sysroot, XBIN_SEARCH: search.join(delimiter), STRIP: stripTool };
}

/** The user's own options come first. */
export function withToolchainDefaults<T extends ToolchainDefaults>(options: T): T {
  const folders = (process.env.XBIN_SEARCH ?? '').split(delimiter).filter((folder) => folder !== '');
  return {
    ...options,
    sysroot: options.sysroot ?? (process.env.XBIN_SYSROOT || undefined),
    search: [...(options.search ?? []), ...folders],
  };
}
