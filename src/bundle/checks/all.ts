import type { Image } from '../../loader/graph.js';
import type { BundleView, Checking, Findings } from '../model/platform.js';
import type { VerifyOptions } from '../options.js';
import { checkCase } from './case.js';
import { checkLinks } from './links.js';
import { checkSlices } from './slices.js';
import { checkSymlinks } from './symlinks.js';

/** Every check that needs only headers. Fixup runs them on its plan, and verify on what is on disk. */
export function checkView<I extends Image>(
  platform: Checking<I>,
  view: BundleView<I>,
  options: VerifyOptions,
  findings: Findings,
): void {
  checkLinks(platform, view, findings);
  checkSlices(platform, view, options, findings);
  if (view.layout.lone === undefined) {
    checkSymlinks(view.tree, findings);
    if (platform.foldsCase) checkCase(view, findings);
  }
  platform.check(view, options, findings);
}
