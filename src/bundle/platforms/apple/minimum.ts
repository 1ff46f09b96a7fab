import type { MachOImage } from '../../../loader/apple/image.js';
import { oldestSystem } from '../../../loader/apple/system.js';
import type { CodeBundle } from '../../../signing/code-bundle.js';
import { compareVersions, isVersion } from '../../../support/versions.js';
import { placeOf } from '../../model/bare-machine.js';
import type { BundleView, Findings } from '../../model/platform.js';
import type { VerifyOptions } from '../../options.js';

export function checkMinimumOs(
  { processes }: BundleView<MachOImage>,
  bundles: readonly CodeBundle[],
  options: VerifyOptions,
  findings: Findings,
): void {
  const declared = (program: MachOImage): unknown[] =>
    bundles
      .filter(({ main }) => main === placeOf(program))
      .flatMap(({ info }) => [info.LSMinimumSystemVersion, info.MinimumOSVersion]);
  for (const { root, host, edges } of processes) {
    // A plug-in bundle or a framework that goes into someone else's program makes a promise of its own.
    const promises = root.kind === 'executable' || bundles.some(({ main }) => main === placeOf(root));
    const program = host?.root ?? (promises ? root : undefined);
    const [build] = (program ?? root).slice.macho.builds;
    if (!build || (!program && options.minOs === undefined)) continue;
    const floor = oldestSystem(root.slice.macho);
    const stated = options.minOs !== undefined || !program ? [options.minOs] : [build.minOs, ...declared(program)];
    const versions = [floor, ...stated].filter((each): each is string => typeof each === 'string' && isVersion(each));
    const minimum = versions.sort(compareVersions).at(-1) ?? floor;
    // The program starts without a weak library that the system is too old for.
    for (const image of new Set([root, ...edges.flatMap(({ to, optional }) => (to && !optional ? to : []))])) {
      const needed = image.slice.macho.builds.find(({ platform }) => platform === build.platform)?.minOs;
      if (needed === undefined || compareVersions(needed, minimum) <= 0) continue;
      const cause = `it needs ${build.platform} ${needed}, and ${options.minOs === undefined ? 'the program' : '--min-os'} promises ${minimum}`;
      const remedy =
        "Build it for the older system, or raise the program's deployment target, or accept the newer one with --min-os.";
      findings.faults.push({ kind: 'min-os', subject: placeOf(image), archs: [image.arch], cause, remedy });
    }
  }
}
