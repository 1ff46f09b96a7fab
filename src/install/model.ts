import type { FixupOptions } from '../bundle/options.js';
import type { AppOptions } from '../package/options.js';

export interface Installed {
  /** `path` is `installed` below DESTDIR. */
  files: { path: string; installed: string; written: boolean }[];
  warnings: string[];
  /** What an install ends with: what the runtimes added, and then one line for each bundle. */
  summaries: string[];
  /** The files from outside that the fixups copied in. */
  sources: string[];
}

/** One fixup. Its paths, and `options.libDir`, are the installed ones, without DESTDIR. */
export interface Bundle {
  /** A `bundleFolder`, a program or library outside any, or a whole prefix. */
  path: string;
  /** The bundle is part of an install if one of these is. */
  programs: string[];
  /** Those in the build folders, by which a copy is known in a component that lacks `programs`. */
  built?: string[];
  /** Plugins that the project has put in their place already. */
  installedPlugins?: string[];
  options: FixupOptions;
  /** What to add to an app before its fixup. */
  app?: AppOptions;
}

/** One architecture, and the folder that it is built in. */
export interface SliceFolder {
  arch: string;
  build: string;
}
