import type { Image } from '../../loader/graph.js';
import { describeFault, type Fault, mergeFaults } from '../../support/fault.js';
import { below, folderOf, follow, type Tree } from '../../support/tree.js';
import { placeOf } from '../model/bare-machine.js';
import { type BundleView, type Findings, libraryFolders, type Platform } from '../model/platform.js';
import type { VerifyOptions } from '../options.js';
import { isFatalMiss, missingFaults } from './missing.js';

const LINK_REMEDY = "Bring it into the bundle with xbin fixup, or leave it to the user's system with --exclude.";

/** Every check that needs only headers. Fixup runs them on its plan, and verify on what is on disk. */
export function checkView<I extends Image>(
  platform: Platform<I>,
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

function checkLinks<I extends Image>(
  platform: Platform<I>,
  { layout, tree, processes }: BundleView<I>,
  findings: Findings,
): void {
  const misses = processes.flatMap((process) => process.edges.filter(isFatalMiss).map((edge) => ({ edge, process })));
  const describe = (name: string): Pick<Fault, 'kind' | 'cause' | 'remedy'> =>
    name.startsWith('/')
      ? { kind: 'outside', cause: 'this path is outside the bundle', remedy: LINK_REMEDY }
      : { kind: 'missing', cause: 'not found inside the bundle', remedy: LINK_REMEDY };
  findings.faults.push(...missingFaults(misses, describe));

  const folderFor = libraryFolders(
    platform,
    layout,
    tree,
    processes.map(({ root }) => ({ path: placeOf(root), image: root })),
  );
  for (const { root, host, edges } of processes) {
    const folder = folderFor(placeOf(root));
    for (const { from, to, name, outcome, optional } of edges) {
      if (outcome === 'missing' && optional)
        findings.warnings.push(`${placeOf(from)} can use ${name}, which is not in the bundle. It starts without.`);
      if (!to || host || platform.canLink(folder, placeOf(to))) continue;
      const cause = `${name} leads to ${placeOf(to)}, which does not move with it`;
      findings.faults.push({ kind: 'outside', subject: placeOf(from), archs: [from.arch], cause, remedy: LINK_REMEDY });
    }
  }
}

/** A library that only one slice of a program needs may be thin. Programs and plugins may not. */
function checkSlices<I extends Image>(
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

export function checkSymlinks(tree: Tree, findings: Findings): void {
  for (const [path, entry] of tree) {
    if (entry.type !== 'link') continue;
    const end = follow(tree, path);
    if (end?.exists === false)
      findings.warnings.push(`${path} is a symbolic link to ${entry.target}, which does not exist.`);
    if (end) continue;
    const remedy = 'Replace the link with a copy of its target, or with a relative link inside the bundle.';
    findings.faults.push({
      kind: 'symlink',
      subject: path,
      archs: [],
      cause: `this link to ${entry.target} leaves the bundle`,
      remedy,
    });
  }
}

function checkCase<I extends Image>({ tree }: BundleView<I>, findings: Findings): void {
  const seen = new Map<string, string>();
  for (const path of tree.keys()) {
    const folder = folderOf(path);
    const key = below(folder, path.slice(folder.length).normalize('NFC').toLowerCase());
    const other = seen.get(key);
    seen.set(key, path);
    if (other === undefined) continue;
    const cause = `it differs from ${other} only in case, so they are one file on the user's disk`;
    findings.faults.push({
      kind: 'conflict',
      subject: path,
      archs: [],
      cause,
      remedy: 'Rename or remove one of the two.',
    });
  }
}
