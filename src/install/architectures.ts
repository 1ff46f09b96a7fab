import { describeFile } from '../bundle/binaries.js';
import { archiveMembers } from '../formats/ar.js';
import { unlessDamaged } from '../formats/bytes.js';
import { parseMachO } from '../formats/macho/commands.js';
import { readMachO, withSlice } from '../formats/macho/read.js';
import { isSameArch } from '../support/architectures/synonyms.js';
import { describeFault, type Fault, FaultsError } from '../support/fault.js';
import { readTree } from '../support/files/tree.js';
import { archsNamedIn } from '../universal/inputs.js';

/** One slice's install, and what it was built for. */
export interface StagedSlice {
  folder: string;
  arch: string;
}

const DATA_FOLDER = /(^|\/)(share|Resources)\//;
const REMEDY =
  'If the project builds it, give each slice its own output folder, below its build folder, and build again. ' +
  'If it is prebuilt, use a universal one, put its architecture in its name, or install it in its own slice only.';

/**
 * Throws unless each binary and archive has the architecture of the slice that installed it. Returns warnings for
 * those that may be meant so: data, and the odd helper of a build that is not universal. `shown` names a tree path.
 */
export function checkArchitectures(slices: readonly StagedSlice[], shown: (path: string) => string): string[] {
  const faults: Fault[] = [];
  const warnings: string[] = [];
  for (const { folder, arch } of slices) {
    const binaries = [...readTree(folder)].flatMap(([path, entry]) => {
      const content = entry.type === 'file' ? unlessDamaged(() => contentOf(entry.source, arch)) : undefined;
      return content ? [{ path, ...content }] : [];
    });
    const hasOwnCode = binaries.some(({ fits }) => fits);
    for (const { path, format, archs, fits } of binaries) {
      const named = archsNamedIn(path);
      if (fits || archs.some((found) => named.some((name) => isSameArch(found, name)))) continue;
      const cause = `it has ${archs.join(' and ')} code where the ${arch} slice's should be`;
      const fault: Fault = { kind: 'slice', subject: shown(path), archs: [], cause, remedy: REMEDY };
      const isMerged = slices.length > 1 && format === 'Mach-O';
      if (!DATA_FOLDER.test(path) && (isMerged || !hasOwnCode)) faults.push(fault);
      else if (isMerged || !DATA_FOLDER.test(path)) warnings.push(`${describeFault(fault)}.`);
    }
  }
  if (faults.length > 0) throw new FaultsError(faults, 'nothing was installed');
  return warnings;
}

/** `archs` are the foreign ones of an archive that is mixed. */
function contentOf(path: string, wanted: string): { format: string; archs: string[]; fits: boolean } | undefined {
  const { format = '', slices = [] } = describeFile(path) ?? {};
  // .NET code runs anywhere, and firmware is for no slice.
  const archs = slices.filter(({ type }) => !/^(\.NET|other)/.test(type)).map(({ arch }) => arch);
  if (archs.length === 0) return undefined;
  if (!archs.some((arch) => isSameArch(arch, wanted))) return { format, archs, fits: false };
  const strays = format === 'Mach-O' ? strayMembers(path, wanted) : [];
  return { format, archs: strays, fits: strays.length === 0 };
}

/** An archive goes by its first object, and slices that share a folder of objects mix theirs. */
function strayMembers(path: string, wanted: string): string[] {
  const slice = readMachO(path)?.slices.find(({ arch, isArchive }) => isArchive && isSameArch(arch, wanted));
  if (!slice) return [];
  const objects = withSlice(slice, (bytes) => [...archiveMembers(bytes)].flatMap((member) => parseMachO(member) ?? []));
  return [...new Set(objects.filter(({ cputype }) => cputype !== slice.cputype).map(({ arch }) => arch))];
}
