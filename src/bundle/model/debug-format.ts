import type { Image } from '../../loader/graph.js';
import type { FixupOptions } from '../options.js';

/** What a platform is given to get the debug information of one binary. */
export interface Extraction<I extends Image> {
  /** The slices, before they are stripped or edited. */
  images: readonly [I, ...I[]];
  /** Where to write, if there is no such file yet. */
  out: string;
  /** Where an earlier run may have put it. */
  earlier: string;
  options: FixupOptions;
  /** What has this name in the folders of the project's build. */
  built(name: string): string[];
  /** The same build of an image as the linker left it, in case an install has stripped it. */
  originals(image: I): I[];
  warn(message: string): void;
}

export interface Extracted {
  path: string;
  /** Without lines, it holds only the names of functions. */
  hasLines: boolean;
}

/** How a platform keeps debug information apart from a binary. */
export interface DebugFormat<I extends Image> {
  /** What the file or folder is called for a binary of this name. */
  fileName(name: string, image: I): string;
  /** Whether what is at `path` describes this very build. */
  describes(path: string, images: readonly I[]): boolean;
  extract(job: Extraction<I>): Extracted | undefined;
  /** A function that makes a copy of the image name the file at `path`, if it needs that and can take it. */
  linker?(image: I, path: string, options: FixupOptions): ((copy: string) => void) | undefined;
  /** A further name in the folder, by which debuggers look for it. */
  alias?(image: I): string | undefined;
}
