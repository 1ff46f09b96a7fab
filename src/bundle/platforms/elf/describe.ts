import { ET_REL } from '../../../formats/elf/constants.js';
import { readElf, readElfArchive } from '../../../formats/elf/read.js';
import { kindOf, readElfImages, systemOf } from '../../../loader/elf/image.js';
import type { FileDescription } from '../../model/platform.js';
import { highestNeed } from './minimum.js';
export function describe(path: string): FileDescription | undefined {
  const member = readElfArchive(path);
  const file = member ?? readElf(path);
  if (!file) return undefined;
  const [image] = member ? [] : readElfImages(path);
  const kind = kindOf(file);
  const isStatic = kind === 'executable' && file.interpreter === undefined;
  const type = member
    ? 'static library'
    : isStatic
      ? 'static executable'
      : (kind ?? (file.type === ET_REL ? 'object' : 'other'));
  const slice = {
    arch: file.arch,
    type,
    size: file.size,
    platform: systemOf(file),
    minOs: image && highestNeed(image)?.version,
  };
  return { path, format: 'ELF', slices: [slice] };
}
