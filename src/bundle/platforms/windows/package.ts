import { posix } from 'node:path';
import type { Edge } from '../../../loader/graph.js';
import type { PeImage } from '../../../loader/windows/image.js';
import { IN_OWN_ASSEMBLY } from '../../../loader/windows/load.js';
import type { Package } from '../../model/package.js';
import { entriesOf, packageFile } from '../../model/package.js';

/** A DLL under the spelling that it has on disk; or its private assembly's folder, without which nothing would start. */
export function packageLibrary(library: PeImage, { foundAt = library.path, name, rule }: Edge<PeImage>): Package {
  const onDisk = posix.basename(foundAt);
  if (rule !== IN_OWN_ASSEMBLY)
    return packageFile(library, { name: onDisk.toLowerCase() === name.toLowerCase() ? onDisk : name });
  const entries = entriesOf(posix.dirname(library.path));
  return { name: posix.basename(posix.dirname(foundAt)), binary: posix.basename(library.path), entries };
}
