import type { PeImage } from '../../../loader/pe-image.js';
import { NEEDS_REDISTRIBUTABLE } from '../../../loader/windows.js';
import { compareVersions } from '../../../support/versions.js';
import type { BundleView, Findings } from '../../model/platform.js';
import type { VerifyOptions } from '../../options.js';
export function checkHeaders(
  { images, processes }: BundleView<PeImage>,
  { minOs }: VerifyOptions,
  findings: Findings,
): void {
  const edges = processes.flatMap((process) => process.edges).filter(({ rule }) => rule === NEEDS_REDISTRIBUTABLE);
  const names = [...new Set(edges.map(({ name }) => name.toLowerCase()))].sort();
  if (names.length > 0) {
    const debug = names.some((name) => name.endsWith('d.dll'))
      ? ' The debug runtime is not in it: ship a release build.'
      : '';
    findings.warnings.push(
      `Users need the Visual C++ redistributable for ${names.join(', ')}. To bundle the runtime instead, give its folder with --search.${debug}`,
    );
  }
  for (const [path, [image]] of images) {
    if (!image || minOs === undefined || compareVersions(image.pe.subsystemVersion, minOs) <= 0) continue;
    const cause = `it needs Windows ${image.pe.subsystemVersion}, and --min-os promises ${minOs}`;
    findings.faults.push({
      kind: 'min-os',
      subject: path,
      archs: [image.arch],
      cause,
      remedy: 'Link it for the older subsystem version, or raise --min-os.',
    });
  }
}
