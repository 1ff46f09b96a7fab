import { posix } from 'node:path';
import { ARCHITECTURES } from '../../../formats/pe/read.js';
import { type PeImage, readPeImages } from '../../../loader/pe-image.js';
import { windowsLoader } from '../../../loader/windows.js';
import { findPeSigner } from '../../../signing/authenticode/tools.js';
import { packageFile } from '../../gather/plugins.js';
import type { Platform } from '../../model/platform.js';
import { checkHeaders } from './check.js';
import { debugFormat } from './debug-info.js';
import { describe } from './describe.js';
import { canLink, libraryFolder, pluginFolder } from './folders.js';
import { relink } from './relink.js';
import { strip } from './strip.js';
import { write } from './write.js';

export const windows: Platform<PeImage> = {
  name: 'PE',
  foldsCase: true,
  architectures: ARCHITECTURES,
  renamesLibraries: false,
  joinsArchitectures: false,
  credentials(options) {
    const peSigner = findPeSigner(options);
    return peSigner && { peSigner };
  },
  read: readPeImages,
  describe,
  load: windowsLoader,
  libraryFolder,
  canLink,
  pluginFolder,
  // The name keeps the spelling that it has on disk.
  packageLibrary: (library, edge) =>
    packageFile(library, { name: spelledName(edge.foundAt ?? library.path, edge.name) }),
  relink,
  check: checkHeaders,
  strip,
  debugFormat,
  write,
};

function spelledName(path: string, wanted: string): string {
  const onDisk = posix.basename(path);
  return onDisk.toLowerCase() === wanted.toLowerCase() ? onDisk : wanted;
}
