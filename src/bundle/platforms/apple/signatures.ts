import type { MachOImage } from '../../../loader/apple/image.js';
import { signingFaults } from '../../../signing/check-tree.js';
import { findCodeBundles } from '../../../signing/code-bundle.js';
import type { HashMemo } from '../../../signing/seal/contents.js';
import { pushAll } from '../../../support/lists.js';
import { bundleName } from '../../model/layout.js';
import type { BundleView, Findings } from '../../model/platform.js';
import { inCharge } from './folders.js';

export function checkSignatures(
  { layout, tree, images }: BundleView<MachOImage>,
  memo: HashMemo,
  findings: Findings,
): void {
  const { bundles, plainBundles, faults, warnings } = findCodeBundles(tree, bundleName(layout));
  const code = new Map([...images].map(([path, slices]) => [path, slices.map(({ slice }) => slice)]));
  const sealed = bundles.filter(({ main }) => code.has(main));
  const contents = { tree, memo, bundles: sealed, plainBundles: inCharge(layout, plainBundles, code) };
  pushAll(findings.faults, [...faults, ...signingFaults(contents, code)]);
  findings.warnings.push(...warnings);
}
