import type { Environment, Image } from '../../loader/graph.js';
import type { Fault } from '../../support/fault.js';
import type { Tree } from '../../support/tree.js';
import type { Layout } from '../model/layout.js';
import type { Placement, Platform } from '../model/platform.js';
import type { FixupOptions } from '../options.js';
/** A binary that a runtime opens by name. It becomes a root of the bundle, as any plugin does. */
export interface RuntimeModule {
  /** Its place in the result. */
  path: string;
  source: string;
  arch: string;
  /** For one that may be left out: the warning if these libraries of its own are not found. */
  leftOut?: (missing: string) => string;
}

/** What a bundle needs of a runtime although no header names it. */
export interface Deployment {
  modules: RuntimeModule[];
  /** Text files to write, by tree path. */
  files: Map<string, string>;
  faults: Fault[];
}

export interface RuntimeContext<I extends Image> {
  platform: Platform<I>;
  placement: Placement<I>;
  options: FixupOptions;
  /** This machine, or the sysroot. */
  environment: Environment<I>;
}

/** Knowledge of one outside library. The planner walks the list in all.ts, and names none of them. */
export interface Runtime {
  /** As `--no-runtime` takes it. */
  name: string;
  /** The folders that an earlier run may have filled for the lone binary `layout.lone`. */
  ownFolders<I extends Image>(platform: Platform<I>, layout: Layout, tree: Tree): string[];
  /** Called after each round of gathering, since modules bring more libraries. It only reads. */
  deploy<I extends Image>(context: RuntimeContext<I>): Deployment;
}
