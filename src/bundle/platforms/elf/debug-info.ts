import { elfDebugSections } from '../../../formats/elf/debug.js';
import { readElf } from '../../../formats/elf/read.js';
import type { ElfImage } from '../../../loader/elf/image.js';
import { existsSync } from '../../../support/files/read.js';
import type { DebugFormat } from '../../model/debug-format.js';
import { gnuDebugFormat } from '../gnu-debug-info.js';
import { canRewrite, strip } from './strip.js';

const gnu = gnuDebugFormat<ElfImage>({
  sectionsOf: ({ elf }) => elfDebugSections(elf),
  stripTools: strip.tools,
  canRewrite,
});

export const debugFormat: DebugFormat<ElfImage> = {
  ...gnu,
  // A file that could not be given a link still has its build ID.
  describes: (path, images) =>
    gnu.describes(path, images) ||
    images.every(({ elf }) => elf.buildId !== undefined && existsSync(path) && readElf(path)?.buildId === elf.buildId),
  alias: ({ elf: { buildId } }) => buildId && `.build-id/${buildId.slice(0, 2)}/${buildId.slice(2)}.debug`,
};
