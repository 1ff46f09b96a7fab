import type { SignOptions } from '../signing/sign.js';

export interface SearchOptions {
  /** Folders to look in for libraries that the loader would not find. */
  search?: string[];
  /** Globs for libraries to leave to the user's system. */
  exclude?: string[];
  /** Globs for libraries to bundle although they count as the system's. */
  include?: string[];
  /** The target's root folder, which absolute names are looked up in. */
  sysroot?: string;
}

export interface VerifyOptions extends Pick<SearchOptions, 'exclude'> {
  /** The architectures that the bundle must run on. */
  arch?: string[];
  /** The oldest system that it must run on. By default, the one that its programs declare. */
  minOs?: string;
}

export interface FixupOptions extends SearchOptions, SignOptions, Pick<VerifyOptions, 'minOs'> {
  /** Files or plug-in bundles that are loaded at run time. Those outside the bundle are copied in. */
  plugin?: string[];
  /** Where libraries go, relative to the bundle, or to a lone binary's folder. */
  libDir?: string;
  /** Write the result here and leave the input as it is. */
  out?: string;
  /** Copy frameworks with their headers and module maps. */
  frameworkHeaders?: boolean;
  /** Globs for Qt plugins to add to those that the linked modules need. */
  qtInclude?: string[];
  /** Globs for Qt plugins to leave out. */
  qtExclude?: string[];
  /** Qt's plugin folder, if it is not near Qt's libraries. */
  qtPluginDir?: string;
  strip?: boolean;
  stripTool?: string;
  /** Only plan. */
  dryRun?: boolean;
}
