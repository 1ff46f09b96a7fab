import { chmodSync, constants, copyFileSync } from 'node:fs';
import type { Image } from '../../loader/graph.js';
import type { Transaction } from '../../support/changes/transaction.js';
import { XbinError } from '../../support/errors.js';
import { findProgram, llvmNames, runTool } from '../../support/host/programs.js';
import type { Platform } from '../model/platform.js';
import type { FixupOptions } from '../options.js';

export const LLVM_STRIP = llvmNames('llvm-strip');

function chosenStrip({ stripTool }: FixupOptions): string | undefined {
  return stripTool ?? (process.env.STRIP || undefined);
}

/** The names that `tool` has beside the user's strip, and then beside each of `usual`. */
export function siblingsOfStrip(
  tool: 'objcopy' | 'dsymutil',
  usual: readonly string[],
  options: FixupOptions,
): string[] {
  const ownName = tool === 'dsymutil' ? /(llvm-)?strip(?=[^/\\]*$)/ : /strip(?=[^/\\]*$)/;
  return [chosenStrip(options) ?? '', ...usual]
    .filter((name) => ownName.test(name))
    .map((name) => name.replace(ownName, tool));
}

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
