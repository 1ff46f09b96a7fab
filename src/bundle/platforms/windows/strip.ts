import { hasOverlay } from '../../../formats/pe/debug.js';
import type { PeImage } from '../../../loader/windows/image.js';
import type { Platform } from '../../model/platform.js';
import { LLVM_STRIP } from '../binutils.js';
export const strip: Platform<PeImage>['strip'] = {
  tools: ({ arch }) => [`${arch}-w64-mingw32-strip`, ...LLVM_STRIP, ...(process.platform === 'win32' ? ['strip'] : [])],
  flags: ['--strip-all'],
  // Microsoft's linker keeps symbols in a separate file, and strip would break a signature.
  applies: ({ pe }) => pe.hasSymbols && !pe.isSigned && !hasOverlay(pe),
};
