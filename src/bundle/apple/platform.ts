import { ARCHITECTURES } from '../../formats/macho/cpu.js';
import { dyld } from '../../loader/dyld.js';
import { imageNames, type MachOImage, readMachOImages } from '../../loader/macho-image.js';
import { findCodeBundles } from '../../signing/code-bundle.js';
import { signCode } from '../../signing/sign.js';
import { bundleName } from '../layout.js';
import type { Platform, WriteJob } from '../platform.js';
import { LLVM_STRIP } from '../strip.js';
import { checkHeaders, checkSignatures } from './check.js';
import { describe } from './describe.js';
import { canLink, libraryFolder, pluginFolder, qtFolders } from './folders.js';
import { packageLibrary } from './framework.js';
import { relink } from './relink.js';

export const apple: Platform<MachOImage> = {
  name: 'Mach-O',
  foldsCase: true,
  architectures: ARCHITECTURES,
  renamesLibraries: true,
  joinsArchitectures: true,
  signs: true,
  read: readMachOImages,
  describe,
  load: dyld,
  libraryFolder,
  canLink,
  pluginFolder,
  packageLibrary,
  qt: { platformPlugin: 'qcocoa', folders: qtFolders },
  relink,
  check: checkHeaders,
  checkWritten: checkSignatures,
  // Only local and debug symbols go: plugins link against their program's global ones.
  strip: {
    tools: () => (process.platform === 'darwin' ? ['strip'] : LLVM_STRIP),
    flags: ['-S', '-x'],
    applies: () => true,
  },
  write,
};

function write({ layout, tree, transaction, binaries, credentials, memo, warn }: WriteJob<MachOImage>): void {
  const code = new Map(
    [...binaries].map(([path, slices]) => [
      path,
      slices.map(({ before, after, source }) => ({
        slice: source.slice,
        names: imageNames(after),
        original: source === before ? undefined : before.slice,
      })),
    ]),
  );
  const { bundles, warnings } = findCodeBundles(tree, bundleName(layout));
  warnings.forEach(warn);
  signCode({ tree, transaction, code, memo, warn, bundles: bundles.filter(({ main }) => code.has(main)) }, credentials);
}
