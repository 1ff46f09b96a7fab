import { FormatError, unlessDamaged } from '../../formats/bytes.js';
import type { Image } from '../../loader/graph.js';
import { XbinError } from '../../support/errors.js';
import { isFile } from '../../support/files/paths.js';
import type { Tree } from '../../support/files/tree.js';
import type { Layout } from '../model/layout.js';
import type { FileDescription, Platform } from '../model/platform.js';
import { apple } from './apple/platform.js';
import { elf } from './elf/platform.js';
import { windows } from './windows/platform.js';

// A platform is only ever handed images that it has read itself.
const PLATFORMS = [apple, elf, windows] as unknown as Platform<Image>[];

export function describeFile(path: string): FileDescription | undefined {
  return PLATFORMS.map((platform) => platform.describe(path)).find((description) => description);
}

/** Test data may only look like a binary. The merge and the fixup judge what matters to them. */
export function describeIfSound(path: string): FileDescription | undefined {
  return unlessDamaged(() => describeFile(path));
}

export function platformOf(path: string): Platform<Image> | undefined {
  return PLATFORMS.find((platform) => platform.read(path).length > 0);
}

/** Resources may hold binaries for other systems, so the platform is that of the first program, or else library. */
export function findPlatform({ lone }: Layout, tree: Tree): Platform<Image> | undefined {
  const likelyFirst = (path: string): number => Number(!/^(Contents\/MacOS|bin)\/|^[^/]+$/.test(path));
  const paths =
    lone === undefined ? [...tree.keys()].sort((left, right) => likelyFirst(left) - likelyFirst(right)) : [lone];
  let ofLibrary: Platform<Image> | undefined;
  let damage: FormatError | undefined;
  for (const path of paths) {
    const entry = tree.get(path);
    if (entry?.type !== 'file') continue;
    for (const platform of PLATFORMS) {
      try {
        const [image] = platform.read(entry.source);
        if (image?.kind === 'executable') return platform;
        if (image) ofLibrary ??= platform;
      } catch (error) {
        if (!(error instanceof FormatError)) throw error;
        damage ??= error;
      }
    }
  }
  if (damage && !ofLibrary) throw damage;
  return ofLibrary;
}

export function detectPlatform(layout: Layout, tree: Tree): Platform<Image> {
  const platform = findPlatform(layout, tree);
  if (platform) return platform;
  const { source, lone } = layout;
  const formats = PLATFORMS.map(({ name }) => name).join(', ');
  const cause =
    lone === undefined ? 'it holds no program, library or plugin' : 'it is not a program, library or plugin';
  throw new XbinError(`${source}: ${cause} (${formats}). Give a built or installed binary, app or folder.`);
}

/** Nothing for what is no binary, or a damaged one. */
export function imagesOf(file: string): Image[] {
  if (!isFile(file)) return [];
  return unlessDamaged(() => platformOf(file)?.read(file)) ?? [];
}
