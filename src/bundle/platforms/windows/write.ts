import { addImport } from '../../../formats/pe/add-import.js';
import type { PeImage } from '../../../loader/windows/image.js';
import { peFilesIn, signPeFiles } from '../../../signing/authenticode/sign-files.js';
import type { WriteJob } from '../../model/platform.js';
import { WINDOWS_EXPORT } from './setter.js';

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
    if (!binary || entry?.type !== 'file') continue;
    const { before, after, source } = binary;
    const added = after.needs[before.needs.length];
    if (added)
      transaction.stage(tree, path, entry.mode, (staged) => addImport(staged, source.pe, added.name, WINDOWS_EXPORT));
    else if (source !== before) tree.set(path, { ...entry, source: source.pe.path });
  }
  if (!peSigner) return;
  // .NET's assemblies are signed too, though no loader's model has them.
  const paths = layout.lone === undefined ? peFilesIn(tree).paths : [...binaries.keys()];
  signPeFiles({ tree, transaction, paths, warn }, peSigner);
}
