import { LC_LAZY_LOAD_DYLIB_INFO } from '../../../formats/macho/constants.js';
import type { MachOImage } from '../../../loader/apple/image.js';
import { headerRefusals } from '../../../loader/apple/policy.js';
import { isSealed } from '../../../signing/check-tree.js';
import { hasTrailingData } from '../../../signing/code/check-code.js';
import { findCodeBundles } from '../../../signing/code-bundle.js';
import { layoutFaults } from '../../../signing/layout/all.js';
import type { Fault } from '../../../support/fault.js';
import { FIXUP_REMEDY } from '../../../support/fault.js';
import { pushAll } from '../../../support/lists.js';
import { placeOf } from '../../model/bare-machine.js';
import { bundleName } from '../../model/layout.js';
import type { BundleView, Findings } from '../../model/platform.js';
import type { VerifyOptions } from '../../options.js';
import { servesExcluded } from '../../relink/kept-search-paths.js';
import { launchKeyFaults } from './launch-keys.js';
import { checkMinimumOs } from './minimum.js';
import { RpathRules } from './search-paths.js';

const HEADER_REMEDY = 'Link it again, with a current linker and without the flag or tool that made it so.';

export function checkHeaders(view: BundleView<MachOImage>, options: VerifyOptions, findings: Findings): void {
  const { layout, tree, images, processes } = view;
  const programs = [...images]
    .filter(([, slices]) => slices.some(({ kind }) => kind === 'executable'))
    .map(([path]) => path);
  const rules = new RpathRules(layout, tree, programs, servesExcluded(processes));
  for (const [path, slices] of images) {
    for (const image of slices) {
      const fault = (kind: Fault['kind'], cause: string): void =>
        void findings.faults.push({
          kind,
          subject: path,
          archs: [image.arch],
          cause,
          remedy: FIXUP_REMEDY,
        });
      for (const rpath of image.searchPaths)
        if (!rules.isAllowed(rpath, path, image)) fault('search-path', `the rpath ${rpath} points outside the bundle`);
      if (image.id?.startsWith('/')) fault('search-path', `its install name ${image.id} is a path outside the bundle`);
      for (const rpath of repeats(image.searchPaths))
        fault('duplicate', `the rpath ${rpath} is there twice, which stops the launch`);
      for (const name of repeats(image.needs.map((need) => need.name)))
        fault('duplicate', `${name} is linked twice, which stops the launch`);
      for (const cause of headerRefusals(image.slice.macho))
        findings.faults.push({ kind: 'format', subject: path, archs: [image.arch], cause, remedy: HEADER_REMEDY });
      if (image.slice.macho.commands.some(({ cmd }) => cmd === LC_LAZY_LOAD_DYLIB_INFO)) {
        findings.warnings.push(
          `${path} loads a library lazily (LC_LAZY_LOAD_DYLIB_INFO). xbin cannot follow or rewrite that link: unless it is to a system library, link it normally.`,
        );
      }
    }
  }
  for (const { from, name, to } of processes.flatMap(({ edges }) => edges)) {
    if (!to || name.startsWith('@')) continue;
    const cause = `${name} is ${name.startsWith('/') ? 'a path outside the bundle' : 'relative to the current folder'}`;
    findings.faults.push({
      kind: 'outside',
      subject: placeOf(from),
      archs: [from.arch],
      cause,
      remedy: FIXUP_REMEDY,
    });
  }
  const { bundles } = findCodeBundles(tree, bundleName(layout));
  for (const bundle of bundles) {
    const archs = images.get(bundle.main)?.map(({ arch }) => arch);
    if (archs) findings.faults.push(...launchKeyFaults(bundle, archs));
  }
  for (const [subject, slices] of images) {
    if (!isSealed(bundles, subject) || !slices.some(({ slice }) => hasTrailingData(slice))) continue;
    const cause = 'data follows its last slice, so Gatekeeper refuses the bundle';
    findings.faults.push({
      kind: 'format',
      subject,
      archs: [],
      cause,
      remedy: 'Ship the data as a file in Resources.',
    });
  }
  checkMinimumOs(view, bundles, options, findings);
  if (layout.lone === undefined) pushAll(findings.faults, layoutFaults(tree, bundleName(layout)));
}

function repeats(names: readonly string[]): string[] {
  return names.filter((name, index) => names.indexOf(name) !== index);
}
