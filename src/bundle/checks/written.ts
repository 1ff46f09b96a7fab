import type { Image } from '../../loader/graph.js';
import type { HashMemo } from '../../signing/seal/contents.js';
import type { Fault } from '../../support/fault.js';
import { mergeFaults } from '../../support/fault.js';
import type { Tree } from '../../support/files/tree.js';
import { currentView, isForDevelopers } from '../model/bundle-view.js';
import type { ImageCache } from '../model/image-cache.js';
import type { Layout } from '../model/layout.js';
import type { Checking, Findings, Requirement } from '../model/platform.js';
import type { Trees } from '../model/trees.js';
import type { VerifyOptions } from '../options.js';
import { checkView } from './all.js';
import { checkArchives, readArchives } from './archives.js';
import { checkManifests } from './manifest.js';
import type { SystemNeed } from './supplied.js';
import { systemNeeds } from './supplied.js';
import { checkSymbols } from './symbols.js';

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

/** What a fixup has read of the files that it leaves as they are, and hashed of those that it wrote. */
interface AlreadyRead<I extends Image> {
  cache: ImageCache<I>;
  memo: HashMemo;
  /** No edit changes a symbol, so those of the plan stand for those of the result. */
  hasCheckedSymbols?: boolean;
  /** Given if the manifests are to be checked. A fixup has done that in its plan. */
  trees?: Trees;
}

export function verifyTree<I extends Image>(
  platform: Checking<I>,
  layout: Layout,
  tree: Tree,
  roots: readonly string[] | undefined,
  options: VerifyOptions,
  { memo, cache, hasCheckedSymbols, trees }: AlreadyRead<I>,
): Omit<VerifyResult, 'path' | 'requires'> & Pick<Findings, 'requires'> {
  const findings: Findings = { faults: [], warnings: [] };
  const view = currentView(platform, layout, tree, roots, options, { cache, faults: findings.faults });
  checkView(platform, view, options, findings);
  if (!hasCheckedSymbols) checkSymbols(platform, view, options, findings);
  if (options.arch && isForDevelopers(view)) checkArchives(readArchives(layout, tree, findings), options, findings);
  if (trees) checkManifests(view, trees, platform.setter.fileName, findings.faults);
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
