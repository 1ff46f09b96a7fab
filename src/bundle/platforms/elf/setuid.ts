import type { ElfImage } from '../../../loader/elf/image.js';
import { placeOf } from '../../model/bare-machine.js';
import type { BundleView, Findings } from '../../model/platform.js';

const SET_USER_ID = 0o4000;
/** Without the group's right to execute, the bit means something else. */
const SET_GROUP_ID = 0o2010;

/** A program that gains rights must not load from wherever it was linked to, so the loader ignores its `$ORIGIN`. */
export function checkSetuid({ tree, processes }: BundleView<ElfImage>, findings: Findings): void {
  for (const { root, edges } of processes) {
    const entry = tree.get(placeOf(root));
    const mode = root.kind === 'executable' && entry?.type === 'file' ? entry.mode : 0;
    const bit = mode & SET_USER_ID ? 'setuid' : (mode & SET_GROUP_ID) === SET_GROUP_ID ? 'setgid' : undefined;
    const bundled = bit && edges.find(({ to, optional }) => to && !optional);
    if (!bundled) continue;
    findings.faults.push({
      kind: 'search-path',
      subject: placeOf(root),
      archs: [root.arch],
      cause: `it is ${bit}, so for other users the loader ignores $ORIGIN and does not find ${bundled.name}`,
      remedy:
        'Clear the bit with chmod, link the program statically, or leave its libraries to the system with --exclude.',
    });
  }
}
