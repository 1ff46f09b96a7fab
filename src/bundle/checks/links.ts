import type { Image } from '../../loader/graph.js';
import type { Fault } from '../../support/fault.js';
import { placeOf } from '../model/bare-machine.js';
import type { BundleView, Findings, Placing } from '../model/platform.js';
import { libraryFolders } from '../model/platform.js';
import { isFatalMiss, missingFaults } from './missing.js';

const LINK_REMEDY = "Bring it into the bundle with xbin fixup, or leave it to the user's system with --exclude.";

export function checkLinks<I extends Image>(
  platform: Placing<I>,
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
  for (const { root, host, edges, foreign } of processes) {
    const folder = folderFor(placeOf(root));
    if (foreign?.missing.length) {
      const machine = [root.arch, root.system].filter(Boolean).join(' and ');
      findings.warnings.push(
        `${placeOf(root)} is for ${machine}, so no program of the bundle loads it. It is left without ${foreign.missing.join(', ')}.`,
      );
    }
    for (const { from, to, name, outcome, optional, isPinned } of edges) {
      if (outcome === 'missing' && optional)
        findings.warnings.push(`${placeOf(from)} can use ${name}, which is not in the bundle. It starts without.`);
      if (!to || host || foreign || isPinned || platform.canLink(folder, placeOf(to))) continue;
      const cause = `${name} leads to ${placeOf(to)}, which does not move with it`;
      findings.faults.push({ kind: 'outside', subject: placeOf(from), archs: [from.arch], cause, remedy: LINK_REMEDY });
    }
  }
}
