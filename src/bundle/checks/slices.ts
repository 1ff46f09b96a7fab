import type { Image } from '../../loader/graph.js';
import type { Fault } from '../../support/fault.js';
import { describeFault, mergeFaults } from '../../support/fault.js';
import { addTo } from '../../support/lists.js';
import { placeOf } from '../model/bare-machine.js';
import type { BundleView, Findings, Loading } from '../model/platform.js';
import type { VerifyOptions } from '../options.js';

const NAMES_PROCESSOR =
  /(?<![a-z\d])(aarch64|arm(64|hf|v\d\w?)?|amd64|x64|x86([-_]64)?|ia32|i[36]86|ppc64(le)?|s390x|riscv64|loong(arch)?64)(?![a-z\d])/i;
const EACH_PROCESSOR = new RegExp(NAMES_PROCESSOR, 'gi');

/** A library that only one slice of a program needs may be thin. Programs and plugins may not. */
export function checkSlices<I extends Image>(
  { name, joinsArchitectures }: Loading<I>,
  { images, processes }: BundleView<I>,
  { arch }: VerifyOptions,
  findings: Findings,
): void {
  const needed = new Set(processes.flatMap(({ edges }) => edges.flatMap(({ to }) => (to ? placeOf(to) : []))));
  const remedy = joinsArchitectures
    ? 'Build it for every architecture, and join the builds with xbin merge.'
    : `Build it for that architecture, as a bundle of its own: ${name} files hold only one.`;
  const variants = new Map<string, string[]>();
  for (const [path, slices] of images) {
    const key = path.replace(EACH_PROCESSOR, '');
    if (key !== path) addTo(variants, key, ...slices.map((image) => image.arch));
  }
  const faults: Fault[] = [];
  for (const { root, host, foreign } of processes) {
    const path = placeOf(root);
    if (needed.has(path)) continue;
    const present = images.get(path)?.map((image) => image.arch) ?? [];
    const wanted = arch ?? (host && images.get(placeOf(host.root))?.map((image) => image.arch)) ?? [];
    // Such an add-on comes in one file for each processor, and its program picks one.
    const isVariant = root.kind !== 'executable' && NAMES_PROCESSOR.test(path);
    if (isVariant && foreign) continue;
    const siblings = isVariant ? (variants.get(path.replace(EACH_PROCESSOR, '')) ?? []) : [];
    const absent = wanted.filter((each) => !present.includes(each) && !siblings.includes(each));
    if (absent.length > 0)
      faults.push({ kind: 'slice', subject: path, archs: [], cause: `it has no ${absent.join(' or ')} slice`, remedy });
  }
  // An Intel-only plugin in a universal app can be meant, so only --arch makes it a fault.
  if (arch) findings.faults.push(...faults);
  else
    findings.warnings.push(...mergeFaults(faults).map((fault) => `${describeFault(fault)}, though its program has.`));
}
