import { statSync } from 'node:fs';
import { join } from 'node:path';
import type { FileDescription } from '../../bundle/binaries.js';
import { describeIfSound } from '../../bundle/binaries.js';
import { isSameArch } from '../../support/architectures/synonyms.js';
import { namesIn } from '../../support/files/if-readable.js';
import type { Toolchain } from '../model.js';
import type { Slice } from './target.js';
import { formatOf } from './target.js';

export function isBuiltFor({ format, slices }: FileDescription, slice: Slice): boolean {
  return format === formatOf(slice) && slices.some(({ arch }) => isSameArch(arch, slice.arch));
}

/** The linker would only say that it cannot find them. A warning, since the headers alone may be wanted. */
export function foreignDepsWarnings({ deps, slices }: Toolchain): string[] {
  return deps.flatMap((prefix) => {
    const paths = ['lib', 'bin'].flatMap((part) => namesIn(join(prefix, part)).map((name) => join(prefix, part, name)));
    let foreign: string | undefined;
    for (const path of paths.filter((each) => /\.(so[.\d]*|dylib|dll|a)$/.test(each))) {
      const file = statSync(path, { throwIfNoEntry: false })?.isFile() ? describeIfSound(path) : undefined;
      if (!file?.slices[0]) continue;
      if (slices.some((slice) => isBuiltFor(file, slice))) return [];
      foreign ??= `${path} is ${file.format} for ${file.slices[0].arch}`;
    }
    return foreign ? `${foreign}, and --deps has no library there for this target. Build it for the same one.` : [];
  });
}
