import { multiarchOf } from '../../../formats/elf/cpu.js';
import { elfDebugSections } from '../../../formats/elf/debug.js';
import { payloadStart } from '../../../formats/elf/edit/edit.js';
import { readSections } from '../../../formats/elf/headers.js';
import { withFile } from '../../../formats/reader.js';
import type { ElfImage } from '../../../loader/elf/image.js';
import { isHostArch } from '../../../support/architectures/synonyms.js';
import type { Platform } from '../../model/platform.js';
import { LLVM_STRIP } from '../binutils.js';
export const strip: Platform<ElfImage>['strip'] = {
  tools: stripTools,
  flags: ['--strip-unneeded'],
  applies: (image) => elfDebugSections(image.elf).hasSymbols && canRewrite(image),
};

/** GNU strip knows only the architectures that it was built for. */
function stripTools({ arch }: ElfImage): string[] {
  const isNative = isHostArch(arch) && process.platform !== 'darwin' && process.platform !== 'win32';
  const prefix = multiarchOf(arch)?.replace('i386', 'i686');
  return [...(isNative ? ['strip'] : []), `${prefix}-strip`, ...LLVM_STRIP];
}

/** strip and objcopy would drop data that was appended to the file. */
export function canRewrite({ elf }: ElfImage): boolean {
  const sections = withFile(elf.path, (file) => readSections(file, elf));
  return sections.length > 0 && payloadStart(elf, sections) === elf.size;
}
