import type { ElfImage } from '../../../loader/elf/image.js';
import { FIXUP_REMEDY } from '../../../support/fault.js';
import { placeOf } from '../../model/bare-machine.js';
import { nameMatcher } from '../../model/names.js';
import type { BundleView, Findings } from '../../model/platform.js';
import type { VerifyOptions } from '../../options.js';
import { servesExcluded } from '../../relink/kept-search-paths.js';
import { checkMinimum } from './minimum.js';
import { folderMeant } from './search-paths.js';
import { checkSetuid } from './setuid.js';

const STANDARD_INTERPRETER = /^\/(usr\/)?(lib(32|64|x32)?|libexec)\//;

export function checkHeaders(view: BundleView<ElfImage>, options: VerifyOptions, findings: Findings): void {
  const { tree, images, processes } = view;
  const mayStay = servesExcluded(processes);
  const isExcluded = nameMatcher(options.exclude, false);
  const all = [...images.values()].flat();
  for (const image of all) {
    const fault = { subject: placeOf(image), archs: [image.arch] };
    for (const searchPath of image.searchPaths) {
      if (folderMeant(tree, fault.subject, searchPath) !== undefined || mayStay(searchPath, image)) continue;
      const cause =
        searchPath === ''
          ? 'an empty search path makes it load from the current folder'
          : `the search path ${searchPath} points outside the bundle`;
      findings.faults.push({ ...fault, kind: 'search-path', cause, remedy: FIXUP_REMEDY });
    }
    const { interpreter = '/lib/' } = image.elf;
    if (image.kind !== 'executable' || STANDARD_INTERPRETER.test(interpreter) || isExcluded(interpreter)) continue;
    const remedy = "Link it for the system's own loader, or accept this one with --exclude.";
    findings.faults.push({
      ...fault,
      kind: 'interpreter',
      cause: `it starts through ${interpreter}, which other machines lack`,
      remedy,
    });
  }
  checkSetuid(view, findings);
  const launched = processes.flatMap(({ root, edges, foreign }) =>
    foreign ? [] : [root, ...edges.flatMap(({ to }) => to ?? [])],
  );
  checkMinimum([...new Set(launched)], options, findings);
}
