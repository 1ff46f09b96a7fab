import type { Names } from '../../formats/macho/edit.js';
import { type CodeSlice, segmentNamed } from '../../formats/macho/model.js';
import { readCode, withSlice } from '../../formats/macho/read.js';
import { hashRanges } from '../../formats/reader.js';
import { withSlashes } from '../../support/files/paths.js';
import type { Image } from '../graph.js';

export interface MachOImage extends Image {
  slice: CodeSlice;
}

export function readMachOImages(path: string): MachOImage[] {
  return readCode(path).map((slice) => {
    const { fileType, id, dependencies, rpaths } = slice.macho;
    let fingerprint: string | undefined;
    return {
      path: withSlashes(path),
      arch: slice.arch,
      kind: fileType,
      id: id?.name,
      needs: dependencies.map(({ name, link }) => ({ name, optional: link === 'weak' })),
      searchPaths: rpaths.map((rpath) => rpath.path),
      fingerprint: () => (fingerprint ??= fingerprintOf(slice)),
      codeHash: () => codeHash(slice),
      slice,
    };
  });
}

export function imageNames({ id, needs, searchPaths }: Image): Names {
  return { id, dependencies: needs.map(({ name }) => name), rpaths: searchPaths };
}

function fingerprintOf(slice: CodeSlice): string {
  const { uuid } = slice.macho;
  return `${slice.arch} ${uuid !== undefined && /[^0]/.test(uuid) ? `${uuid} ${endOfCode(slice)}` : codeHash(slice)}`;
}

/** Takes what no edit changes: the bytes between the header and the symbol tables. */
function codeHash(slice: CodeSlice): string {
  const end = endOfCode(slice);
  const offset = Math.min(slice.macho.contentStart, end);
  return withSlice(slice, (bytes) => hashRanges(bytes, [{ offset, size: end - offset }]));
}

function endOfCode({ macho, size }: CodeSlice): number {
  return segmentNamed(macho, '__LINKEDIT')?.fileoff ?? size;
}
