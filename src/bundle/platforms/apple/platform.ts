import { ARCHITECTURES } from '../../../formats/macho/cpu.js';
import { dyld } from '../../../loader/dyld.js';
import { imageNames, type MachOImage, readMachOImages } from '../../../loader/macho-image.js';
import { findCodeBundles } from '../../../signing/code-bundle.js';
import { hashPagesAhead } from '../../../signing/page-check.js';
import { signCode } from '../../../signing/sign.js';
import { bundleName } from '../../model/layout.js';
import type { Placed, Platform, WriteJob } from '../../model/platform.js';
import { LLVM_STRIP } from '../../write/strip.js';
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
  readAhead,
  write,
};

/** A library that has no absolute names will likely stay as it is, and keeps its signature if the pages match. */
function readAhead(placed: readonly Placed<MachOImage>[]): void {
  const likelyUnedited = placed.filter(
    ({ image, targets }) =>
      image.kind !== 'executable' && ![image.id, ...targets.keys()].some((name) => name?.startsWith('/')),
  );
  hashPagesAhead(likelyUnedited.map(({ image }) => image.slice));
}

function write(job: WriteJob<MachOImage>): void {
  const { layout, tree, transaction, binaries, credentials, memo, warn } = job;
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
  const sealed = bundles.filter(({ main }) => code.has(main));
  signCode({ tree, transaction, code, memo, warn, bundles: sealed, beforeSealing: job.copyUnedited }, credentials);
}
