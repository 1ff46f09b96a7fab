import type { FixupOptions } from '../bundle/options.js';
import type { AppOptions } from '../package/options.js';

export interface Installed {
  /** `path` is `installed` below DESTDIR. */
  files: { path: string; installed: string; written: boolean }[];
  warnings: string[];
  summaries: string[];
}

/** One fixup. Its paths, and `options.libDir`, are the installed ones, without DESTDIR. */
export interface Bundle {
  /** A `bundleFolder`, a program or library outside any, or a whole prefix. */
  path: string;
  /** The bundle is part of an install if one of these is. */
  programs: string[];
  /** Those in the build folders, by which a copy is known in a component that lacks `programs`. */
  built?: string[];
  /** The binary to copy to `path`, if the stage does not have it. From where it was built, it finds what it was linked with. */
  input?: string;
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

/** What a fixup has made of one bundle. */
export interface Fixed {
  path: string;
  /** A line for what each runtime has added. */
  added: string[];
  summary: string;
}

/** The folders of the project that is installed. */
export interface ProjectFolders {
  source: string;
  /** Holds all that is built, of every slice. */
  build: string;
  /** Where the slices' binaries and their debug information were made. */
  builtIn: string[];
}
