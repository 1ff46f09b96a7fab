import { unlessDamaged } from '../../formats/bytes.js';
import type { Edge, Image, Loader, Process } from '../../loader/graph.js';
import type { SymbolRules } from '../../loader/symbols/gap.js';
import type { HashMemo } from '../../signing/seal/contents.js';
import type { Credentials, SignOptions } from '../../signing/sign.js';
import type { Transaction } from '../../support/changes/transaction.js';
import type { Fault } from '../../support/fault.js';
import { isFile } from '../../support/files/paths.js';
import type { Tree } from '../../support/files/tree.js';
import { remembered } from '../../support/lists.js';
import type { FixupOptions, VerifyOptions } from '../options.js';
import type { DebugFormat } from './debug-format.js';
import type { Layout } from './layout.js';
import type { Package } from './package.js';
import type { SetterRules } from './setter-rules.js';
import type { Site } from './site.js';

/** The oldest system that a bundle runs on, and what makes it so. */
export interface Requirement {
  system: string;
  version: string;
  file: string;
  symbol?: string;
}

export interface Findings {
  /** A function, because naming the symbol reads a whole table, and a fixup does not ask. */
  requires?: () => Requirement;
  faults: Fault[];
  warnings: string[];
}

/** An image at its place in the result. */
export interface Placed<I extends Image> {
  path: string;
  image: I;
  /** Where the libraries that it needs go. */
  libraryFolder: string;
  /** For each name that it needs and the bundle holds: the files that this name may lead to. */
  targets: Map<string, string[]>;
}

/** An image before and after its edits. `after` has the path that it has in a `BundleView`. */
export interface Relinked<I extends Image> {
  path: string;
  before: I;
  after: I;
}

/** A bundle on its own, as it is or as it will be: nothing outside it exists. */
export interface BundleView<I extends Image> {
  layout: Layout;
  tree: Tree;
  /** What fixup and verify answer for. In a lone binary's folder, that is only it and what it loads. */
  images: Map<string, I[]>;
  processes: Process<I>[];
}

export interface Placement<I extends Image> {
  layout: Layout;
  tree: Tree;
  placed: Placed<I>[];
  /** The processes as they load on this machine. */
  processes: Process<I>[];
}

export interface WriteJob<I extends Image> {
  layout: Layout;
  tree: Tree;
  transaction: Transaction;
  /** By tree path. `source` holds the bytes to edit: `before` itself, or what strip made of it. */
  binaries: Map<string, (Relinked<I> & { source: I })[]>;
  credentials: Credentials;
  memo: HashMemo;
  /** To call as soon as other cores are free. It only saves time: the commit copies whatever is left. */
  copyUnedited(): void;
  warn(message: string): void;
}

export interface FileDescription {
  path: string;
  format: string;
  slices: {
    arch: string;
    type: string;
    size: number;
    platform?: string;
    minOs?: string;
    /** What the file carries. Whether it is still valid is for `verify` to say. */
    signature?: { kind: string; identifier?: string; team?: string; hardened?: boolean };
  }[];
}

/** How a kind of binary is read, and how its loader finds libraries. */
export interface Loading<I extends Image> extends SymbolRules<I> {
  name: 'Mach-O' | 'ELF' | 'PE';
  /** Whether the target's file systems take names that differ only in case for one. */
  foldsCase: boolean;
  /** The names that `--arch` takes. */
  architectures: readonly string[];
  /** Whether one file can hold several architectures. */
  joinsArchitectures: boolean;
  read(path: string): I[];
  /** Also for objects and static libraries. */
  describe(path: string): FileDescription | undefined;
  load: Loader<I>;
  /** For a library that is left to the system: whether users have it without installing anything. */
  isOnEverySystem(edge: Edge<I>): boolean;
}

/** Where a bundle's files go. */
export interface Placing<I extends Image> extends Loading<I> {
  /** Whether a library can be linked under another name, when its own is taken. */
  renamesLibraries: boolean;
  /** Whether its bundles may hold symbolic links. */
  keepsLinks: boolean;
  /** Where the libraries of the file at `path` go. `programs` are the tree paths of the bundle's executables. */
  libraryFolder(layout: Layout, tree: Tree, path: string, programs: readonly string[]): string;
  /** Whether a file whose libraries go to `libraryFolder` can use the one at `target` where it is. */
  canLink(libraryFolder: string, target: string): boolean;
  pluginFolder(layout: Layout, tree: Tree, programs: readonly string[]): string;
  /** The folders that serve the file at `path`, whose libraries go to `libraries`. */
  siteOf(layout: Layout, tree: Tree, path: string, libraries: string): Site;
  /** Mends the layout of a tree before its binaries are read. `name` is that of its folder. Returns warnings. */
  repairLayout?(tree: Tree, name: string): string[];
  /** `library` is what `edge` leads to. */
  packageLibrary(library: I, edge: Edge<I>, options: FixupOptions, findings: Findings): Package;
  /** Lets a planned file find a plain name in `folder`. Absent if the loader looks there anyway, or is given a path. */
  searchFolder?(tree: Tree, planned: Relinked<I>, folder: string): void;
  setter: SetterRules<I>;
}

/** What a sound bundle has to obey. */
export interface Checking<I extends Image> extends Placing<I> {
  /** The rules on headers: search paths, minimum OS. */
  check(view: BundleView<I>, options: VerifyOptions, findings: Findings): void;
  /** The rules that need the bytes as written: signatures. */
  checkWritten?(view: BundleView<I>, memo: HashMemo, findings: Findings): void;
}

/** Adds how binaries are changed. Only planning and writing get all of it; the other steps take one of its parts. */
export interface Platform<I extends Image> extends Checking<I> {
  /** Plans the edits that make every name lead to its target wherever the bundle is moved. */
  relink(placement: Placement<I>, options: FixupOptions, findings: Findings): Relinked<I>[];
  /** Checks and loads what the options of signing name. Nothing if they do not apply to it. */
  credentials(options: SignOptions): Credentials | undefined;
  strip: { tools(image: I): string[]; flags: string[]; applies(image: I): boolean };
  debugFormat: DebugFormat<I>;
  /** Starts reading, on another core, what `write` will have to read. */
  readAhead?(placed: readonly Placed<I>[]): void;
  /** Stages the edited binaries in the tree. */
  write(job: WriteJob<I>): void;
}

/** Nothing for a folder, or for a file that is absent or damaged. */
export function readableImages<I extends Image>(platform: Loading<I>, path: string): I[] {
  return (isFile(path) && unlessDamaged(() => platform.read(path))) || [];
}

/** Tells for each file of a bundle where its libraries go. */
export function libraryFolders<I extends Image>(
  platform: Placing<I>,
  layout: Layout,
  tree: Tree,
  files: readonly { path: string; image: I }[],
): (path: string) => string {
  const programs = files.filter(({ image }) => image.kind === 'executable').map(({ path }) => path);
  const known = new Map<string, string>();
  return (path) => remembered(known, path, () => platform.libraryFolder(layout, tree, path, programs));
}
