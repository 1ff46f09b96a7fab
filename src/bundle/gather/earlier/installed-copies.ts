import { join, resolve } from 'node:path';
import { MANIFEST, parseManifest } from '../../../formats/manifest.js';
import { readSettings } from '../../../support/files/if-readable.js';
import { realPath } from '../../../support/files/paths.js';
import { remembered } from '../../../support/lists.js';
import type { History } from './history.js';

/**
 * Tells the libraries that an earlier install of the same programs has copied into a prefix. Where that prefix is
 * searched, as /usr/local is, such a copy would be found before its source for ever.
 */
export function installedCopyFinder({ names, trees }: History): (file: string) => boolean {
  const known = new Map<string, Set<string>>();
  const copiesBelow = (prefix: string): Set<string> => {
    const parts = parseManifest('', String(readSettings(join(prefix, MANIFEST)) ?? '{}'), []);
    const own = parts.filter(({ owners }) => owners.some((owner) => trees.tree.has(owner)));
    const binaries = own
      .flatMap((part) => [...part.binaries])
      .map(([path, sources]) => [join(prefix, path), sources] as const);
    const hasOriginal = (file: string, source: string): boolean => (realPath(names.pathOf(source)) ?? file) !== file;
    return new Set(
      binaries.flatMap(([file, sources]) => (sources.some((source) => hasOriginal(file, source)) ? file : [])),
    );
  };
  return (file) => {
    // As for lib, and for lib/x86_64-linux-gnu.
    const prefixes = [join(file, '../..'), join(file, '../../..')];
    return prefixes.some((prefix) => remembered(known, prefix, () => copiesBelow(prefix)).has(resolve(file)));
  };
}
