/** The file in which `xbin build` lists what it put into its output folder. It describes no tree made from that. */
export const BUILD_RECORD = '.xbin-build';
