import type { Image } from '../../loader/graph.js';
import type { Fault } from '../../support/fault.js';
import { describeFault, mergeFaults } from '../../support/fault.js';
import { placeOf } from '../model/bare-machine.js';
import type { BundleView, Findings, Platform } from '../model/platform.js';
import type { VerifyOptions } from '../options.js';
/** A library that only one slice of a program needs may be thin. Programs and plugins may not. */
export function checkSlices<I extends Image>(
  { name, joinsArchitectures }: Platform<I>,
  { images, processes }: BundleView<I>,
  { arch }: VerifyOptions,
  findings: Findings,
): void {
  const needed = new Set(processes.flatMap(({ edges }) => edges.flatMap(({ to }) => (to ? placeOf(to) : []))));
  const remedy = joinsArchitectures
    ? 'Build it for every architecture, and join the builds with xbin merge.'
    : `Build it for that architecture, as a bundle of its own: ${name} files hold only one.`;
  const faults: Fault[] = [];
  for (const { root, host } of processes) {
    const path = placeOf(root);
    if (needed.has(path)) continue;
    const present = images.get(path)?.map((image) => image.arch) ?? [];
    const wanted = arch ?? (host && images.get(placeOf(host.root))?.map((image) => image.arch)) ?? [];
    const absent = wanted.filter((each) => !present.includes(each));
    if (absent.length > 0)
      faults.push({ kind: 'slice', subject: path, archs: [], cause: `it has no ${absent.join(' or ')} slice`, remedy });
  }
  // An Intel-only plugin in a universal app can be meant, so only --arch makes it a fault.
  if (arch) findings.faults.push(...faults);
  else
    findings.warnings.push(...mergeFaults(faults).map((fault) => `${describeFault(fault)}, though its program has.`));
}
