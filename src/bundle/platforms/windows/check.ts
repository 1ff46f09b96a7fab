import { posix } from 'node:path';
import { privateAssemblies } from '../../../loader/windows/assemblies.js';
import type { PeImage } from '../../../loader/windows/image.js';
import { NEEDS_REDISTRIBUTABLE } from '../../../loader/windows/load.js';
import { isVisualCppRuntime } from '../../../loader/windows/system.js';
import { compareVersions } from '../../../support/versions.js';
import { isolatedEnvironment } from '../../model/bare-machine.js';
import type { BundleView, Findings } from '../../model/platform.js';
import type { VerifyOptions } from '../../options.js';

const DEBUG_RUNTIME = /^(ucrtbased|\D+\d{2,3}(_\d)?u?d(_\w+)?)\.dll$/i;

export function checkHeaders(view: BundleView<PeImage>, { minOs }: VerifyOptions, findings: Findings): void {
  const { images, processes } = view;
  checkAssemblies(view, findings);
  const edges = processes.flatMap((process) => process.edges).filter(({ rule }) => rule === NEEDS_REDISTRIBUTABLE);
  const names = [...new Set(edges.map(({ name }) => name.toLowerCase()))].sort();
  if (names.length > 0) {
    const debug = names.some((name) => DEBUG_RUNTIME.test(name))
      ? ' The debug runtime is not in it: ship a release build.'
      : '';
    findings.warnings.push(
      `Users need the Visual C++ redistributable for ${names.join(', ')}. To bundle the runtime instead, give its folder with --search.${debug}`,
    );
  }
  for (const [path, [image]] of images) {
    const name = posix.basename(path);
    if (isVisualCppRuntime(name) && DEBUG_RUNTIME.test(name))
      findings.warnings.push(
        `${path} is a debug runtime, which Microsoft does not let you ship. Ship a release build.`,
      );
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

/** Windows refuses a file whose manifest asks for an assembly that is not there, wherever the DLLs are. */
function checkAssemblies({ tree, images }: BundleView<PeImage>, findings: Findings): void {
  const environment = isolatedEnvironment(
    tree,
    (path) => images.get(path) ?? [],
    () => false,
  );
  for (const [path, [image]] of images) {
    for (const { name, folder } of image ? privateAssemblies(image, environment) : []) {
      if (folder !== undefined) continue;
      findings.faults.push({
        kind: 'layout',
        subject: path,
        archs: [],
        cause: `its manifest asks for the assembly ${name}, and neither ${name}.manifest nor ${name}/${name}.manifest is beside it`,
        remedy: "Put the assembly's manifest and files there.",
      });
    }
  }
}
