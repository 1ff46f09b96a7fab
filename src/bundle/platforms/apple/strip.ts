import type { MachOImage } from '../../../loader/apple/image.js';
import type { Platform } from '../../model/platform.js';
import { LLVM_STRIP } from '../binutils.js';
// Only local and debug symbols go: plugins link against their program's global ones.
export const strip: Platform<MachOImage>['strip'] = {
  tools: () => (process.platform === 'darwin' ? ['strip'] : LLVM_STRIP),
  flags: ['-S', '-x'],
  applies: () => true,
};
