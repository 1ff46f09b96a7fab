import type { Variable } from '../../formats/manifest.js';
import type { Image } from '../../loader/graph.js';
import type { Fault } from '../../support/fault.js';
import type { Installation } from '../model/installation.js';
import type { Loading } from '../model/platform.js';
import type { Site } from '../model/site.js';
import type { FixupOptions } from '../options.js';

/** Knowledge of one outside library. The planner walks the list in all.ts, and names none of them. */
export interface Runtime<Context extends RuntimeContext = RuntimeContext> {
  /** As `--no-runtime` takes it. */
  name: string;
  /** The runtime whose `--no-runtime` covers this one too. */
  partOf?: string;
  /** A bundle uses it if it links a library of this file name, less any `lib` in front. */
  library?: RegExp;
  /** For a library that is often linked by the way: whether this user of it counts. */
  counts?(user: User): boolean;
  /** A bundle also uses it if this holds for one of its binaries. */
  isIn?(image: Image): boolean;
  /** The options that choose its files. A later run that lacks one of them leaves those files as they are. */
  options?: (keyof FixupOptions)[];
  /** Whether a part of it depends on the project's own files. Such a one is called even if the rest is settled. */
  followsProject?: boolean;
  /** Whether the stand-ins for other tools may deploy it. */
  servesStandIns?: boolean;
  /** It only reads. It is called again when modules have brought more of its libraries. */
  deploy(to: Context): void;
  /** What is wrong with its options, given what it has noted in all of its deployments. */
  checkOptions?(options: FixupOptions, notes: ReadonlySet<string>): Fault[];
}

/** A binary that links a runtime's library. */
export interface User {
  /** Its file name, less any `lib` in front. */
  name: string;
  isProgram: boolean;
  imports(symbols: RegExp): boolean;
}

export interface CopyOptions {
  /** Picks the paths below a folder to take and to descend into. */
  takes?(path: string): boolean;
  /** A module is left out with a warning if a library of its own is missing, unless this makes it a fault. */
  isRequired?: boolean;
  /** Whether a module has to lie just there, even in an app. */
  staysInPlace?: boolean;
}

/** One runtime on its way to one site, for one architecture. Targets are tree paths, and sources this machine's. */
export interface RuntimeContext {
  readonly format: Loading<Image>['name'];
  readonly options: FixupOptions;
  readonly site: Site;
  readonly installation: Installation;
  /** The runtime's libraries that are in use, with the names that they are linked by. */
  readonly libraries: readonly { name: string; image: Image }[];
  readonly users: readonly User[];
  /** The programs that load it. */
  readonly programs: readonly string[];
  /** A path below the site's prefix. */
  inPrefix(subpath: string): string;
  /** Copies a file or folder, and returns the files that are now there. Binaries become roots, as any plugin does. */
  copy(source: string, target: string, options?: CopyOptions): string[];
  write(path: string, content: string | Buffer, options?: { replacesOwn: boolean }): void;
  /** Bundles the first of these libraries that is found, where `dlopen` finds it from any of `openers`. */
  open(names: readonly string[], openers?: readonly Image[]): boolean;
  /** Has `dlopen` search the site's libraries, when a library of this name calls it. */
  searchLibrariesFrom(opener: RegExp): void;
  /** Sets a variable to a text, or to a path of the bundle. */
  set(verb: Variable['verb'], name: string, value: string | { path: string }): void;
  /** Sets a variable to a path, unless a Windows library finds it by itself. */
  point(name: string, path: string, verb?: Variable['verb']): void;
  /** Warns that a part was not found, and what follows from that. */
  lacks(part: string, consequence: string): void;
  warn(message: string): void;
}

/** What the few runtimes get in addition whose work depends on the rest of the bundle. */
export interface BundleContext extends RuntimeContext {
  /** Whether what comes from the installation stays as an earlier fixup copied it. */
  readonly isSettled: boolean;
  /** Whether the runtime of this name is deployed too. */
  isWanted(name: string): boolean;
  /** The paths that the bundle has directly in `folder`. */
  list(folder: string): string[];
  /** Where the content of a file of the bundle is. */
  fileAt(path: string): string | undefined;
  /** The file that the project itself has put there. No runtime replaces it. */
  ownFile(path: string): string | undefined;
  /** The binaries in a file of this machine. */
  imagesIn(file: string): readonly Image[];
  fail(fault: Fault): void;
  note(fact: string): void;
}
