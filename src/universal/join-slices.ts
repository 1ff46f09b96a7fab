import type { MachOFile, MachOSlice } from '../formats/macho/model.js';
import { withSlice } from '../formats/macho/read.js';
import { hashRanges } from '../formats/reader.js';
import type { Fault } from '../support/fault.js';

export const PREFER_REMEDY = 'Make the inputs agree, or take one side with --prefer INPUT.';

export interface SliceSource {
  file: MachOFile;
  /** What the user knows it as, if not by its path. */
  name?: string;
  /** The architectures that this input was built for, where that is known. */
  archs: readonly string[];
  preferred: boolean;
}

/** One slice for each architecture among the sources, or why they cannot share a file. */
export function joinSlices(subject: string, sources: readonly SliceSource[]): MachOSlice[] | Fault {
  const all = sources.flatMap((source) =>
    source.file.slices.map((slice) => ({ source, slice, name: source.name ?? slice.path })),
  );
  const kinds = new Map(all.map(({ slice, name }) => [kindOf(slice), name]));
  if (kinds.size > 1) {
    const cause = `the inputs are of different kinds: ${[...kinds].map(([kind, path]) => `${path} is ${kind}`).join(', ')}`;
    return { kind: 'conflict', subject, archs: [], cause, remedy: 'Merge builds of the same file.' };
  }
  const slices: MachOSlice[] = [];
  for (const arch of new Set(all.map(({ slice }) => slice.arch))) {
    const rivals = all.filter(({ slice }) => slice.arch === arch);
    const platforms = new Set(rivals.flatMap(({ slice }) => slice.macho?.builds[0]?.platform ?? []));
    const paths = rivals.map(({ name }) => name).join(' and ');
    if (platforms.size > 1) {
      const cause = `${paths} are for ${[...platforms].join(' and ')}, and one file holds an architecture only once`;
      return {
        kind: 'conflict',
        subject,
        archs: [arch],
        cause,
        remedy: 'Ship both in an XCFramework: xbin xcframework.',
      };
    }
    const owners = rivals.filter(({ source }) => source.archs.includes(arch));
    const contenders = owners.length > 0 ? owners : rivals;
    const agree = contenders.length === 1 || new Set(contenders.map(({ slice }) => contentHash(slice))).size === 1;
    const winner = agree ? contenders[0] : contenders.find(({ source }) => source.preferred);
    if (!winner)
      return {
        kind: 'conflict',
        subject,
        archs: [arch],
        cause: `${paths} have different ${arch} code`,
        remedy: PREFER_REMEDY,
      };
    slices.push(winner.slice);
  }
  return slices;
}

function kindOf({ isArchive, macho }: MachOSlice): string {
  return isArchive ? 'a static library' : `a Mach-O ${macho?.fileType ?? 'object'}`;
}

function contentHash(slice: MachOSlice): string {
  return withSlice(slice, (file) => hashRanges(file, [{ offset: 0, size: file.size }]));
}
