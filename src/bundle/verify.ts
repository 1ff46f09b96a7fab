import type { Image } from '../loader/graph.js';
import { HashMemo } from '../signing/seal/contents.js';
import { canonicalArch } from '../support/architectures/canonical.js';
import { type Fault, mergeFaults } from '../support/fault.js';
import type { Tree } from '../support/files/tree.js';
import { checkMinOs } from '../support/versions.js';
import { checkView } from './checks/all.js';
import { checkArchives, readArchives, verifyArchives } from './checks/archives.js';
import { type SystemNeed, systemNeeds } from './checks/supplied.js';
import { checkSymbols } from './checks/symbols.js';
import { checkDeployed } from './deploy/record.js';
import { currentView } from './model/bundle-view.js';
import { ImageCache } from './model/image-cache.js';
import { findLayoutToRead, type Layout, readTrees } from './model/layout.js';
import type { Findings, Platform, Requirement } from './model/platform.js';
import type { VerifyOptions } from './options.js';
import { detectPlatform, findPlatform } from './platforms/detect.js';
import { isForDevelopers } from './relink/broken-links.js';

export interface VerifyResult {
  path: string;
  ok: boolean;
  /** How many programs, libraries and plugins were checked. */
  binaries: number;
  /** The architectures of the programs, or of the libraries if there is no program. */
  archs: string[];
  /** The glibc or FreeBSD version that it needs. */
  requires?: Requirement;
  /** What else the user's system must supply. */
  systemLibraries: SystemNeed[];
  faults: Fault[];
  warnings: string[];
}

/** Checks that a bundle is self-contained and soundly signed. It reads only, and nothing outside the bundle. */
export async function verify(path: string, options: VerifyOptions = {}): Promise<VerifyResult> {
  checkMinOs(options.minOs);
  const layout = findLayoutToRead(path);
  const { tree } = readTrees(layout);
  const found = findPlatform(layout, tree);
  const ofArchives = found ? undefined : verifyArchives(layout, tree, options);
  if (ofArchives) return { path: layout.source, systemLibraries: [], ...ofArchives };
  const platform = found ?? detectPlatform(layout, tree);
  const arch = options.arch?.map((name) => canonicalArch(name, platform.architectures));
  const roots = layout.lone === undefined ? undefined : [layout.lone];
  const nothingRead = { memo: new HashMemo(), cache: new ImageCache(platform) };
  const result = verifyTree(platform, layout, tree, roots, { ...options, arch }, nothingRead);
  return { path: layout.source, ...result, requires: result.requires?.() };
}

/** What a fixup has read of the files that it leaves as they are, and hashed of those that it wrote. */
interface AlreadyRead<I extends Image> {
  cache: ImageCache<I>;
  memo: HashMemo;
  /** No edit changes a symbol, so those of the plan stand for those of the result. */
  hasCheckedSymbols?: boolean;
}

export function verifyTree<I extends Image>(
  platform: Platform<I>,
  layout: Layout,
  tree: Tree,
  roots: readonly string[] | undefined,
  options: VerifyOptions,
  { memo, cache, hasCheckedSymbols }: AlreadyRead<I>,
): Omit<VerifyResult, 'path' | 'requires'> & Pick<Findings, 'requires'> {
  const findings: Findings = { faults: [], warnings: [] };
  const view = currentView(platform, layout, tree, roots, options, { cache, faults: findings.faults });
  checkView(platform, view, options, findings);
  if (!hasCheckedSymbols) checkSymbols(platform, view, options, findings);
  if (options.arch && isForDevelopers(view)) checkArchives(readArchives(layout, tree, findings), options, findings);
  checkDeployed(layout, tree, findings.faults);
  platform.checkWritten?.(view, memo, findings);
  const images = [...view.images.values()].flat();
  const programs = images.filter(({ kind }) => kind === 'executable');
  const archs = [...new Set((programs.length > 0 ? programs : images).map(({ arch }) => arch))].sort();
  const faults = mergeFaults(findings.faults);
  return {
    ok: faults.length === 0,
    binaries: view.images.size,
    archs,
    requires: findings.requires,
    systemLibraries: systemNeeds(platform, view),
    faults,
    warnings: [...new Set(findings.warnings)],
  };
}
