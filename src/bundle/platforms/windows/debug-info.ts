import { dirname, join, win32 } from 'node:path';
import { hasOverlay, pdbOf, peDebugSections, readPdbGuid } from '../../../formats/pe/debug.js';
import type { PeImage } from '../../../loader/windows/image.js';
import { isFolder } from '../../../support/files/paths.js';
import { existsSync } from '../../../support/files/read.js';
import type { DebugFormat } from '../../model/debug-format.js';
import { gnuDebugFormat } from '../gnu-debug-info.js';
import { strip } from './strip.js';

const gnu = gnuDebugFormat<PeImage>({
  sectionsOf: ({ pe }) => peDebugSections(pe),
  stripTools: strip.tools,
  canRewrite: ({ pe }) => !pe.isSigned && !hasOverlay(pe),
});

/** A PDB if the linker wrote one, and otherwise MinGW's DWARF. */
export const debugFormat: DebugFormat<PeImage> = {
  fileName: (name, image) => pdbName(image) ?? gnu.fileName(name, image),
  describes: (path, images) =>
    images.every((image) => (pdbName(image) ? isPdbOf(image, path) : gnu.describes(path, [image]))),
  extract(job) {
    const [image] = job.images;
    const name = pdbName(image);
    if (name === undefined) return gnu.extract(job);
    const recorded = pdbOf(image.pe)?.path ?? name;
    const near = [dirname(image.path), ...(job.options.search ?? [])].map((folder) => join(folder, name));
    const matches = (path: string): boolean => isPdbOf(image, path);
    const path = [recorded, ...near].find(matches) ?? [...job.built(name), job.earlier].find(matches);
    if (path !== undefined) return { path, hasLines: true };
    if (image.kind === 'executable') job.warn(`found no ${name} of this build. Give its folder with --search.`);
    return undefined;
  },
  linker: (image, path, options) => (pdbName(image) ? undefined : gnu.linker?.(image, path, options)),
};

function pdbName({ pe }: PeImage): string | undefined {
  const name = win32.basename(pdbOf(pe)?.path ?? '');
  return /\.pdb$/i.test(name) ? name : undefined;
}

function isPdbOf({ pe }: PeImage, path: string): boolean {
  return existsSync(path) && !isFolder(path) && readPdbGuid(path) === pdbOf(pe)?.guid;
}
