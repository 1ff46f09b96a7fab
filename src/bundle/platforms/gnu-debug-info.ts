import { basename, dirname, join } from 'node:path';
import type { DebugSections } from '../../formats/debug-sections.js';
import { chunksOf, withFile } from '../../formats/reader.js';
import type { Image } from '../../loader/graph.js';
import { crc32 } from '../../support/crc32.js';
import { XbinError } from '../../support/errors.js';
import { existsSync } from '../../support/files/read.js';
import { findProgram } from '../../support/process/find.js';
import { runTool } from '../../support/process/run.js';
import type { DebugFormat } from '../model/debug-format.js';
import type { FixupOptions } from '../options.js';
import { siblingsOfStrip } from './binutils.js';

interface GnuPlatform<I extends Image> {
  sectionsOf(image: I): DebugSections;
  stripTools(image: I): string[];
  /** Whether objcopy can rewrite the file without loss. */
  canRewrite(image: I): boolean;
}

/** A `.debug` file, which the binary names together with its checksum. */
export function gnuDebugFormat<I extends Image>({
  sectionsOf,
  stripTools,
  canRewrite,
}: GnuPlatform<I>): DebugFormat<I> {
  const isLinked = (image: I, path: string): boolean => {
    const { link } = sectionsOf(image);
    return link !== undefined && existsSync(path) && checksumOf(path) === link.checksum;
  };
  const objcopy = (image: I, options: FixupOptions, args: readonly string[]): void => {
    const tool = findProgram(...siblingsOfStrip('objcopy', stripTools(image), options));
    if (tool === undefined) {
      throw new XbinError(
        `${image.path}: --debug-symbols needs an objcopy for ${image.arch}, and none is on PATH. Install LLVM for llvm-objcopy.`,
      );
    }
    runTool(
      tool,
      args,
      (output) =>
        `${image.path}: ${tool} could not split off its debug information; nothing was changed\n${output}\n` +
        "Name this target's strip with --strip-tool: the objcopy beside it is used.",
    );
  };
  return {
    fileName: (name) => `${name}.debug`,
    describes: (path, images) => images.every((image) => isLinked(image, path)),
    extract({ images: [image], out, earlier, options, built, originals }) {
      const own = sectionsOf(image);
      const name = basename(own.link?.name ?? '');
      const beside = name === '' ? [] : ['', '.debug'].map((folder) => join(dirname(image.path), folder, name));
      const linked = [earlier, ...beside, ...(name === '' ? [] : built(name))].find((path) => isLinked(image, path));
      if (linked !== undefined) return { path: linked, hasLines: true };
      const withDwarf = own.hasDwarf ? image : originals(image).find((original) => sectionsOf(original).hasDwarf);
      if (!withDwarf && !own.hasSymbols) return undefined;
      objcopy(image, options, ['--only-keep-debug', (withDwarf ?? image).path, out]);
      return { path: out, hasLines: withDwarf !== undefined };
    },
    linker(image, path, options) {
      const { link } = sectionsOf(image);
      if (!canRewrite(image) || (link?.name === basename(path) && isLinked(image, path))) return undefined;
      return (copy) => {
        if (link) objcopy(image, options, ['--remove-section=.gnu_debuglink', copy]);
        objcopy(image, options, [`--add-gnu-debuglink=${path}`, copy]);
      };
    },
  };
}

function checksumOf(path: string): number {
  return withFile(path, (file) => {
    let checksum = 0;
    for (const { bytes } of chunksOf(file)) checksum = crc32(bytes, checksum);
    return checksum;
  });
}
