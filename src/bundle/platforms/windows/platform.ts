import { ARCHITECTURES } from '../../../formats/pe/read.js';
import { peSymbols } from '../../../loader/symbols/pe.js';
import { type PeImage, readPeImages } from '../../../loader/windows/image.js';
import { isOnEverySystem, windowsLoader } from '../../../loader/windows/load.js';
import { findPeSigner } from '../../../signing/authenticode/tools.js';
import type { Platform } from '../../model/platform.js';
import { checkHeaders } from './check.js';
import { debugFormat } from './debug-info.js';
import { describe } from './describe.js';
import { canLink, libraryFolder, pluginFolder, siteOf } from './folders.js';
import { packageLibrary } from './package.js';
import { relink } from './relink.js';
import { setter } from './setter.js';
import { strip } from './strip.js';
import { write } from './write.js';

export const windows: Platform<PeImage> = {
  name: 'PE',
  foldsCase: true,
  architectures: ARCHITECTURES,
  renamesLibraries: false,
  joinsArchitectures: false,
  keepsLinks: false,
  credentials(options) {
    const peSigner = findPeSigner(options);
    return peSigner && { peSigner };
  },
  read: readPeImages,
  describe,
  load: windowsLoader,
  ...peSymbols,
  isOnEverySystem,
  libraryFolder,
  canLink,
  pluginFolder,
  siteOf,
  packageLibrary,
  relink,
  setter,
  check: checkHeaders,
  strip,
  debugFormat,
  write,
};
