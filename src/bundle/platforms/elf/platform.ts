import { ARCHITECTURES } from '../../../formats/elf/cpu.js';
import { type ElfImage, readElfImages } from '../../../loader/elf/image.js';
import { ldSo } from '../../../loader/elf/load.js';
import { isOnEverySystem } from '../../../loader/elf/system.js';
import { elfSymbols } from '../../../loader/symbols/elf.js';
import { packageFile } from '../../model/package.js';
import type { Platform } from '../../model/platform.js';
import { plainSite } from '../../model/site.js';
import { checkHeaders } from './check.js';
import { debugFormat } from './debug-info.js';
import { describe } from './describe.js';
import { libraryFolder } from './folders.js';
import { relink } from './relink.js';
import { searchFolder } from './search-paths.js';
import { setter } from './setter.js';
import { strip } from './strip.js';
import { write } from './write.js';

export const elf: Platform<ElfImage> = {
  name: 'ELF',
  foldsCase: false,
  architectures: ARCHITECTURES,
  renamesLibraries: true,
  joinsArchitectures: false,
  keepsLinks: true,
  credentials: () => undefined,
  read: readElfImages,
  describe,
  load: ldSo,
  ...elfSymbols,
  isOnEverySystem,
  libraryFolder,
  canLink: () => true,
  pluginFolder: libraryFolder,
  siteOf: (_layout, _tree, _path, libraries) => plainSite(libraries),
  packageLibrary: packageFile,
  relink,
  searchFolder,
  setter,
  check: checkHeaders,
  strip,
  debugFormat,
  write,
};
