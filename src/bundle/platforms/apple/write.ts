import type { MachOImage } from '../../../loader/apple/image.js';
import { imageNames } from '../../../loader/apple/image.js';
import { hashPagesAhead } from '../../../signing/code/page-check.js';
import { findCodeBundles } from '../../../signing/code-bundle.js';
import { signCode } from '../../../signing/sign.js';
import { bundleName } from '../../model/layout.js';
import type { Placed, WriteJob } from '../../model/platform.js';
import { inCharge } from './folders.js';

/** A library that has no absolute names will likely stay as it is, and keeps its signature if the pages match. */
export function readAhead(placed: readonly Placed<MachOImage>[]): void {
  const likelyUnedited = placed.filter(
    ({ image, targets }) =>
      image.kind !== 'executable' && ![image.id, ...targets.keys()].some((name) => name?.startsWith('/')),
  );
  hashPagesAhead(likelyUnedited.map(({ image }) => image.slice));
}

export function write(job: WriteJob<MachOImage>): void {
  const { layout, tree, transaction, binaries, credentials, memo, warn } = job;
  const code = new Map(
    [...binaries].map(([path, slices]) => [
      path,
      slices.map(({ before, after, source }) => ({
        slice: source.slice,
        names: imageNames(after),
        original: source === before ? undefined : before.slice,
      })),
    ]),
  );
  const { bundles, plainBundles, warnings } = findCodeBundles(tree, bundleName(layout));
  warnings.forEach(warn);
  const sealed = bundles.filter(({ main }) => code.has(main));
  const contents = { tree, memo, bundles: sealed, plainBundles: inCharge(layout, plainBundles, code) };
  signCode({ ...contents, transaction, code, warn, beforeSealing: job.copyUnedited }, credentials);
}
