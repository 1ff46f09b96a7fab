import { readMachO } from '../../../formats/macho/read.js';
import { CS_RUNTIME } from '../../../signing/code/code-directory.js';
import { readSignature } from '../../../signing/code/signature.js';
import type { FileDescription } from '../../model/platform.js';

export function describe(path: string): FileDescription | undefined {
  const slices = readMachO(path)?.slices.map((slice) => {
    const { arch, size, macho, isArchive } = slice;
    const signature = readSignature(slice);
    return {
      arch,
      type: isArchive ? 'static library' : (macho?.fileType ?? 'object'),
      size,
      platform: macho?.builds.map(({ platform }) => platform).join('+') || undefined,
      minOs: macho?.builds[0]?.minOs,
      signature: signature && {
        kind: signature.kind,
        identifier: signature.best.identifier,
        team: signature.best.team,
        hardened: (signature.best.flags & CS_RUNTIME) !== 0,
      },
    };
  });
  return slices && { path, format: 'Mach-O', slices };
}
