// The one door from compat/: what a stand-in may use to lay another tool's conventions over a fixup.

export { checkSymlinks } from './checks/symlinks.js';
export { type FixupResult, fixupLayout } from './fixup.js';
export { hostEnvironment } from './gather/this-machine.js';
export { isolatedPath } from './model/bare-machine.js';
export { ImageCache } from './model/image-cache.js';
export { bundleName, type Layout } from './model/layout.js';
export type { Findings, Placed, Placement, Platform, Relinked, WriteJob } from './model/platform.js';
export { readParts } from './model/trees.js';
export type { FixupOptions, SearchOptions } from './options.js';
export { distinct } from './platforms/apple/draft.js';
export { fromLoader } from './platforms/apple/folders.js';
export { packageLibrary } from './platforms/apple/framework.js';
export { apple } from './platforms/apple/platform.js';
export { RpathRules } from './platforms/apple/search-paths.js';
export { platformOf } from './platforms/detect.js';
export { elf } from './platforms/elf/platform.js';
export { windows } from './platforms/windows/platform.js';
