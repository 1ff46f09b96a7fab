import type { PeImage } from '../../../loader/pe-image.js';
import type { WriteJob } from '../../model/platform.js';
export function write({ tree, binaries, copyUnedited }: WriteJob<PeImage>): void {
  copyUnedited();
  for (const [path, [binary]] of binaries) {
    const entry = tree.get(path);
    if (binary && binary.source !== binary.before && entry?.type === 'file')
      tree.set(path, { ...entry, source: binary.source.pe.path });
  }
}
