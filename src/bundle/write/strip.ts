import { chmodSync, constants, copyFileSync } from 'node:fs';
import type { Image } from '../../loader/graph.js';
import { XbinError } from '../../support/errors.js';
import { findProgram, runTool } from '../../support/programs.js';
import type { Transaction } from '../../support/transaction.js';
import type { Platform } from '../model/platform.js';
import type { FixupOptions } from '../options.js';

const LLVM_VERSIONS = Array.from({ length: 17 }, (_, index) => 30 - index);

/** Debian and Ubuntu put LLVM's tools on PATH under versioned names only. */
export const LLVM_STRIP = ['llvm-strip', ...LLVM_VERSIONS.map((version) => `llvm-strip-${version}`)];

function findStripTool({ strip, name }: Platform<Image>, image: Image, { stripTool }: FixupOptions): string {
  const chosen = stripTool ?? (process.env.STRIP || undefined);
  const tool = findProgram(...(chosen === undefined ? strip.tools(image) : [chosen]));
  if (tool !== undefined) return tool;
  const cause =
    chosen === undefined
      ? `--strip needs a strip program for ${name} files, and none is on PATH`
      : `${chosen}: no such strip program`;
  throw new XbinError(`${cause}. Install LLVM for llvm-strip, or name one with --strip-tool.`);
}

/** Gives the stripped form of an image. The tool only ever sees a copy. */
export function stripper(
  platform: Platform<Image>,
  options: FixupOptions,
  transaction: Transaction,
): (image: Image) => Image {
  const stripped = new Map<string, Image[]>();
  return (image) => {
    if (!platform.strip.applies(image)) return image;
    const tool = findStripTool(platform, image, options);
    const remedy = 'Name a strip program for this target with --strip-tool, or leave out --strip.';
    let images = stripped.get(image.path);
    if (!images) {
      const copy = transaction.temporaryPath();
      copyFileSync(image.path, copy, constants.COPYFILE_FICLONE);
      chmodSync(copy, 0o644);
      runTool(
        tool,
        [...platform.strip.flags, copy],
        (output) => `${image.path}: ${tool} could not strip it; nothing was changed\n${output}\n${remedy}`,
      );
      images = platform.read(copy);
      stripped.set(image.path, images);
    }
    const result = images.find(({ arch }) => arch === image.arch);
    if (result) return result;
    throw new XbinError(`${image.path}: ${tool} lost its ${image.arch} code; nothing was changed. ${remedy}`);
  };
}
