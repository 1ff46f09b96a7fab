import { join } from 'node:path';
import type { Part } from '../../../formats/manifest.js';
import { copiesIn, mapCopies, parseManifest } from '../../../formats/manifest.js';
import type { Fault } from '../../../support/fault.js';
import { namesIn } from '../../../support/files/if-readable.js';
import { readFileSync } from '../../../support/files/read.js';
import type { Entry, Tree } from '../../../support/files/tree.js';
import { below, folderOf, follow, pathsWithin, treePath } from '../../../support/files/tree.js';
import type { Layout } from '../../model/layout.js';
import { isInPlace } from '../../model/layout.js';
import type { Trees } from '../../model/trees.js';
import { findManifests, revealer } from '../../model/trees.js';
import type { FixupOptions } from '../../options.js';
import type { LastRun } from './last-run.js';
import { readLastRun, stateOfSources } from './last-run.js';
import type { SourceNames } from './source-names.js';
import { sourceNames } from './source-names.js';

/** A file, or a folder such as a framework, that an earlier run put into the bundle. */
export interface EarlierCopy {
  path: string;
  sources: string[];
  isBinary: boolean;
  /** All that list it. */
  parts: Part[];
}

/** What earlier runs have put into the bundle, by its manifests. */
export class History {
  /** By prefix. Their sources are paths of this machine. */
  readonly manifests = new Map<string, Part[]>();
  readonly copies = new Map<string, EarlierCopy>();
  readonly reveal: (path: string) => void;
  readonly names: SourceNames;
  readonly anchor: string;
  readonly lastRun?: LastRun;
  /** Whether the input is copied to `--out`. Then it is given again, and so is all that it leads to. */
  readonly isCopying: boolean;
  /** Whether the sources of earlier copies are this machine's, so that they can be followed. */
  readonly isRenewing: boolean;
  /** The parts that came with the input, like its files. */
  private readonly inherited = new Set<Part>();
  private readonly vacated = new Set<string>();

  constructor(
    readonly layout: Layout,
    readonly trees: Trees,
    { staging }: FixupOptions,
    faults: Fault[],
  ) {
    this.reveal = revealer(layout, trees);
    const earlier = findManifests(layout, trees.before, this.reveal);
    this.isCopying = !isInPlace(layout);
    this.lastRun = staging || layout.selection ? undefined : readLastRun(layout.root, earlier);
    this.isRenewing = this.isCopying || this.lastRun !== undefined;
    const here = staging?.source ?? process.cwd();
    this.anchor = this.isCopying ? here : (this.lastRun?.anchor ?? here);
    this.names = sourceNames(this.anchor, staging, layout);
    const { pathOf } = sourceNames(this.lastRun?.anchor ?? here, staging, layout);
    const read = (prefix: string, file: string): Part[] =>
      parseManifest(prefix, readFileSync(file, 'utf8'), faults).map((part) =>
        mapCopies(part, (_, sources) => sources.map(pathOf)),
      );

    const all = this.isCopying ? findManifests(layout, trees.tree, this.reveal) : earlier;
    // The outermost first: one that came inside a copied framework is not this bundle's.
    for (const [prefix, file] of [...all].sort(([left], [right]) => left.length - right.length)) {
      if (this.copyAround(prefix)) continue;
      const replaced = earlier.get(prefix);
      const parts = read(prefix, file);
      if (file !== replaced) {
        for (const part of parts) this.inherited.add(part);
        this.removeUnsupplied(
          replaced === undefined
            ? []
            : read(prefix, replaced)
                .flatMap(copiesIn)
                .map(([path]) => path),
        );
      }
      this.manifests.set(prefix, parts);
      for (const part of parts) this.list(part);
    }
    if (this.isCopying) this.removeUnsupplied(this.lastRun?.inputs[layout.source] ?? []);
  }

  /** Whether this run answers for all of the part's owners. */
  covers(part: Part): boolean {
    const { lone } = this.layout;
    if (lone === undefined) return !this.inherited.has(part);
    return part.owners.length > 0 && part.owners.every((owner) => owner === lone || !this.wasThere(owner));
  }

  /** Whether the part is there for this run's lone binary, or may be. */
  answersFor({ owners }: Part): boolean {
    return owners.length === 0 || owners.includes(this.layout.lone ?? '');
  }

  wasThere(path: string): boolean {
    this.reveal(path);
    return follow(this.trees.before, path)?.exists === true || this.trees.supplied.has(path);
  }

  copyAround(path: string): EarlierCopy | undefined {
    let copy = this.copies.get(path);
    for (let folder = folderOf(path); !copy && folder !== '' && this.copies.size > 0; folder = folderOf(folder))
      copy = this.copies.get(folder)?.isBinary ? this.copies.get(folder) : undefined;
    return copy;
  }

  /** The earlier copy that a real path of this machine is, or lies in. */
  copyAt(file: string): EarlierCopy | undefined {
    const path = this.copies.size > 0 ? treePath(this.layout.root, file) : undefined;
    return path === undefined ? undefined : this.copyAround(path);
  }

  /** Whether `--out` held it before this run, and the input does not. */
  isLeftover(path: string): boolean {
    return this.isCopying && this.trees.before.has(path) && !this.trees.supplied.has(path);
  }

  /** Whether its sources are as they were when it was copied. */
  isCurrent({ path, sources }: EarlierCopy): boolean {
    return this.lastRun?.binaries[path]?.state === stateOfSources(sources);
  }

  /** The file is the project's from now on. */
  forget({ path, parts }: EarlierCopy): void {
    this.copies.delete(path);
    for (const { binaries, files } of parts) for (const copies of [binaries, files]) copies.delete(path);
  }

  /** Takes a file out of the tree, and returns what was taken. A folder goes if it `isWhole`, or else once it is empty. */
  takeOut(path: string, isWhole: boolean): Tree {
    const { tree } = this.trees;
    const isFolder = tree.get(path)?.type === 'folder';
    const paths = isFolder && !isWhole ? [] : pathsWithin(tree, path);
    const taken: Tree = new Map(paths.flatMap((each) => (tree.has(each) ? [[each, tree.get(each) as Entry]] : [])));
    for (const each of paths) tree.delete(each);
    for (let folder = isFolder ? path : folderOf(path); folder !== ''; folder = folderOf(folder))
      this.vacated.add(folder);
    return taken;
  }

  /** Removes the folders that hold nothing now. Of a lone binary's folder, the tree does not list all. */
  removeVacated(): void {
    const { before, tree, supplied } = this.trees;
    const filled = new Set(
      this.vacated.size > 0 ? [...tree.keys()].filter((path) => !before.has(path)).map(folderOf) : [],
    );
    for (const folder of [...this.vacated].sort().reverse()) {
      const isGone = (name: string): boolean => before.has(below(folder, name)) && !tree.has(below(folder, name));
      if (!supplied.has(folder) && !filled.has(folder) && namesIn(join(this.layout.root, folder)).every(isGone))
        tree.delete(folder);
    }
    this.vacated.clear();
  }

  private list(part: Part): void {
    for (const [path, sources] of copiesIn(part)) {
      this.reveal(path);
      const copy = this.copies.get(path) ?? { path, sources, isBinary: part.binaries.has(path), parts: [] };
      copy.parts.push(part);
      this.copies.set(path, copy);
      if (this.trees.supplied.has(path) && !this.inherited.has(part)) this.forget(copy);
    }
  }

  private removeUnsupplied(paths: readonly string[]): void {
    for (const path of paths) if (!this.trees.supplied.has(path) && !this.copies.has(path)) this.takeOut(path, false);
  }
}
