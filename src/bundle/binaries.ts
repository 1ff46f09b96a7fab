// The way in for those who only read: what a file is, and what a bundle holds and loads.

export { describeRejections, isFatalMiss } from './checks/missing.js';
export { currentView } from './model/bundle-view.js';
export { ImageCache } from './model/image-cache.js';
export { findLayoutToRead } from './model/layout.js';
export { nameMatcher } from './model/names.js';
export { type FileDescription, readableImages } from './model/platform.js';
export { readTrees } from './model/trees.js';
export { parseVariable } from './model/variables.js';
export { launchKeyFaults } from './platforms/apple/launch-keys.js';
export {
  describeFile,
  describeIfSound,
  detectPlatform,
  findPlatform,
  imagesOf,
  platformOf,
} from './platforms/detect.js';
export { elf } from './platforms/elf/platform.js';
