import type { Image } from '../../loader/graph.js';
import type { Tree } from '../../support/files/tree.js';

/** Why a program cannot be made to load another library, and the way out. */
export interface Obstacle {
  cause: string;
  remedy: string;
  /** A bundle may well hold a static helper that needs no variable. */
  isStatic?: boolean;
}

/** How each kind of compiler builds the library that sets variables, for one program. */
export interface SetterBuild {
  /** The file in native/. */
  source: string;
  triple: string;
  zigTriple: string;
  /** The names under which a compiler for just this target may be on PATH. */
  compilers: string[];
  flags: string[];
  /** For the linkers of gcc and clang, and not zig's. */
  gnuFlags?: string[];
  /** For a compiler that brings the target's libraries. */
  ownFlags?: string[];
  /** For clang, which does not. `compile` runs it with these arguments, in `folder`. */
  clangFlags?(folder: string, compile: (args: string[]) => void): string[];
  /** What the library needs, added after the link so that none of it has to be at hand. */
  needs?: string[];
}

/** How a platform's programs get the library that sets their variables. */
export interface SetterRules<I extends Image> {
  fileName: string;
  buildFor(program: I): SetterBuild;
  /** Has a planned program load the library at this tree path too. */
  link(tree: Tree, planned: { path: string; after: I }, library: string): Obstacle | undefined;
}

/** The new name goes last, since symbols refer to the others by position. */
export function needing<I extends Image>(image: I, name: string): I {
  return { ...image, needs: [...image.needs, { name, optional: false }] };
}
