import { HashMemo } from '../signing/seal/contents.js';
import { canonicalArch } from '../support/architectures/canonical.js';
import { checkMinOs } from '../support/versions.js';
import { verifyArchives } from './checks/archives.js';
import type { VerifyResult } from './checks/written.js';
import { verifyTree } from './checks/written.js';
import { ImageCache } from './model/image-cache.js';
import { findLayoutToRead } from './model/layout.js';
import { readTrees } from './model/trees.js';
import type { VerifyOptions } from './options.js';
import { detectPlatform, findPlatform } from './platforms/detect.js';

/** Checks that a bundle is self-contained and soundly signed. It reads only, and nothing outside the bundle. */
export async function verify(path: string, options: VerifyOptions = {}): Promise<VerifyResult> {
  checkMinOs(options.minOs);
  const layout = findLayoutToRead(path);
  const trees = readTrees(layout);
  const { tree } = trees;
  const found = findPlatform(layout, tree);
  const ofArchives = found ? undefined : verifyArchives(layout, tree, options);
  if (ofArchives) return { path: layout.source, systemLibraries: [], ...ofArchives };
  const platform = found ?? detectPlatform(layout, tree);
  const arch = options.arch?.map((name) => canonicalArch(name, platform.architectures));
  const roots = layout.lone === undefined ? undefined : [layout.lone];
  const nothingRead = { memo: new HashMemo(), cache: new ImageCache(platform), trees };
  const result = verifyTree(platform, layout, tree, roots, { ...options, arch }, nothingRead);
  return { path: layout.source, ...result, requires: result.requires?.() };
}

export type { VerifyResult };
