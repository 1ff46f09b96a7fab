import { chmodSync, constants } from 'node:fs';
import type { Image } from '../../loader/graph.js';
import type { Transaction } from '../../support/changes/transaction.js';
import { XbinError } from '../../support/errors.js';
import { copyFileSync } from '../../support/files/read.js';
import { findProgram } from '../../support/process/find.js';
import { runTool } from '../../support/process/run.js';
import type { Platform } from '../model/platform.js';
import type { FixupOptions } from '../options.js';
import { chosenStrip } from '../platforms/binutils.js';

function findStripTool({ strip, name }: Platform<Image>, image: Image, options: FixupOptions): string {
  const chosen = chosenStrip(options);
  const tool = findProgram(...(chosen === undefined ? strip.tools(image) : [chosen]));
  if (tool !== undefined) return tool;
  const cause =
    chosen === undefined
      ? `--strip needs a strip program for ${name} files, and none is on PATH`
      : `${chosen}: no such strip program`;
  throw new XbinError(`${cause}. Install LLVM for llvm-strip, or name one with --strip-tool.`);
}

/** Gives the form of an image that is shipped: stripped if asked, and after `link`. Tools only ever see a copy. */
export function stripper(
  platform: Platform<Image>,
  options: FixupOptions,
  transaction: Transaction,
): (image: Image, link?: (copy: string) => void) => Image {
  const stripped = new Map<unknown, Image[]>();
  return (image, link) => {
    const tool = options.strip && platform.strip.applies(image) ? findStripTool(platform, image, options) : undefined;
    if (tool === undefined && !link) return image;
    const remedy = 'Name a strip program for this target with --strip-tool, or leave out --strip.';
    let images = stripped.get(link ?? image.path);
    if (!images) {
      const copy = transaction.temporaryPath();
      copyFileSync(image.path, copy, constants.COPYFILE_FICLONE);
      chmodSync(copy, 0o644);
      const failure = (output: string): string =>
        `${image.path}: ${tool} could not strip it; nothing was changed\n${output}\n${remedy}`;
      if (tool !== undefined) runTool(tool, [...platform.strip.flags, copy], failure);
      link?.(copy);
      images = platform.read(copy);
      stripped.set(link ?? image.path, images);
    }
    const result = images.find(({ arch }) => arch === image.arch);
    if (result) return result;
    throw new XbinError(
      `${image.path}: ${tool ?? 'objcopy'} lost its ${image.arch} code; nothing was changed. ${remedy}`,
    );
  };
}
