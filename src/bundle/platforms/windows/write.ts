import type { PeImage } from '../../../loader/pe-image.js';
import { peFilesIn, signPeFiles } from '../../../signing/authenticode/sign-files.js';
import type { WriteJob } from '../../model/platform.js';
export function write({
  layout,
  tree,
  transaction,
  binaries,
  credentials,
  copyUnedited,
  warn,
}: WriteJob<PeImage>): void {
  const { peSigner } = credentials;
  if (!peSigner) copyUnedited();
  for (const [path, [binary]] of binaries) {
    const entry = tree.get(path);
    if (binary && binary.source !== binary.before && entry?.type === 'file')
      tree.set(path, { ...entry, source: binary.source.pe.path });
  }
  if (!peSigner) return;
  // .NET's assemblies are signed too, though no loader's model has them.
  const paths = layout.lone === undefined ? peFilesIn(tree).paths : [...binaries.keys()];
  signPeFiles({ tree, transaction, paths, warn }, peSigner);
}
