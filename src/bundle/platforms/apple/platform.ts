import { ARCHITECTURES } from '../../../formats/macho/cpu.js';
import { type MachOImage, readMachOImages } from '../../../loader/apple/image.js';
import { machOSymbols } from '../../../loader/symbols/macho.js';
import { repairLayout } from '../../../signing/layout/all.js';
import { loadCredentials } from '../../../signing/sign.js';
import type { Platform } from '../../model/platform.js';
import { checkHeaders } from './check.js';
import { debugFormat } from './debug-info.js';
import { describe } from './describe.js';
import { canLink, libraryFolder, pluginFolder, siteOf } from './folders.js';
import { packageLibrary } from './framework.js';
import { load } from './load.js';
import { relink } from './relink.js';
import { setter } from './setter.js';
import { checkSignatures } from './signatures.js';
import { strip } from './strip.js';
import { readAhead, write } from './write.js';

export const apple: Platform<MachOImage> = {
  name: 'Mach-O',
  foldsCase: true,
  architectures: ARCHITECTURES,
  renamesLibraries: true,
  joinsArchitectures: true,
  keepsLinks: true,
  credentials: loadCredentials,
  read: readMachOImages,
  describe,
  load,
  ...machOSymbols,
  isOnEverySystem: () => true,
  libraryFolder,
  canLink,
  pluginFolder,
  siteOf,
  repairLayout,
  packageLibrary,
  relink,
  setter,
  check: checkHeaders,
  checkWritten: checkSignatures,
  strip,
  debugFormat,
  readAhead,
  write,
};
