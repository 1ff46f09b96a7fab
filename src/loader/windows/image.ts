import { unlessDamaged } from '../../formats/bytes.js';
import { exportsOf } from '../../formats/pe/exports.js';
import type { Pe } from '../../formats/pe/model.js';
import { readPe } from '../../formats/pe/read.js';
import { hashRanges, withFile } from '../../formats/reader.js';
import { withSlashes } from '../../support/files/paths.js';
import type { Image } from '../graph.js';

export interface PeImage extends Image {
  pe: Pe;
}

export function readPeImages(path: string): PeImage[] {
  const pe = readPe(path);
  if (!pe || pe.isManagedOnly) return [];
  const names = new Map(pe.imports.map(({ name }) => [name.toLowerCase(), name]));
  // A damaged table is reported if something imports from it.
  const forwarded = (pe.isDll && unlessDamaged(() => exportsOf(pe)?.forwardedDlls())) || [];
  const others = new Map(
    forwarded.filter((name) => !names.has(name.toLowerCase())).map((name) => [name.toLowerCase(), name]),
  );
  let fingerprint: string | undefined;
  return [
    {
      path: withSlashes(path),
      arch: pe.arch,
      kind: pe.isDll ? 'library' : 'executable',
      needs: [
        // A delay import that is absent does not stop the launch, but it crashes the first call.
        ...[...names.values()].map((name) => ({ name, optional: false })),
        // Windows loads these only for a forwarded symbol that is used.
        ...[...others.values()].map((name) => ({ name, optional: true })),
      ],
      searchPaths: [],
      fingerprint: () => (fingerprint ??= `${pe.arch} ${codeHash(pe)}`),
      codeHash: () => codeHash(pe),
      pe,
    },
  ];
}

/** The header's time stamp is often zero, so it takes the content, without what strip removes. */
function codeHash({ path, sections }: Pe): string {
  const kept = sections.filter(({ discardable, size }) => !discardable && size > 0);
  return withFile(path, (file) =>
    hashRanges(
      file,
      kept.map(({ offset, size, virtualSize }) => ({ offset, size: Math.min(size, virtualSize) })),
    ),
  );
}
