// The files by which xbin knows the folders that it, or another build, has filled.

/** Lists what was generated in a toolchain folder, so that a later run replaces and removes only that. */
export const LISTING = '.xbin-files';

/** The file in which `xbin build` lists what it put into its output folder. It describes no tree made from that. */
export const BUILD_RECORD = '.xbin-build';

/** Marks a folder in which xbin may delete anything. */
export const WORK_MARKER = '.xbin-work';

/** A folder with one of these holds the results of some build. */
export const RESULT_MARKERS = [WORK_MARKER, BUILD_RECORD, LISTING, 'CMakeCache.txt', 'meson-private'];
