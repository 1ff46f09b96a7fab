import { join, posix } from 'node:path';
import type { Image } from '../../loader/graph.js';
import { readdirSync, readFileSync } from '../../support/files/read.js';
import {
  addEntry,
  below,
  type Entry,
  folderOf,
  follow,
  isSameEntry,
  physical,
  type Tree,
} from '../../support/files/tree.js';
import type { Adopter, AdoptionContext } from '../gather/adopt.js';
import type { History } from '../gather/earlier/history.js';
import type { Layout } from '../model/layout.js';
import { entriesOf } from '../model/package.js';

/** Puts deployed files into the tree, and knows which files there are the project's own. */
export class AddedFiles<I extends Image> {
  /** Files that xbin makes. They enter the tree when they are staged. */
  readonly written = new Map<string, string | Buffer>();
  /** The files that are copied as they are, with their sources. */
  readonly copied = new Map<string, string>();
  private readonly added = new Set<string>();
  private readonly offers = new Map<string, Map<string, string>>();

  constructor(
    readonly layout: Layout,
    readonly context: AdoptionContext<I>,
    private readonly adopter: Adopter<I>,
  ) {}

  get tree(): Tree {
    return this.context.members.tree;
  }

  get history(): History {
    return this.context.earlier.history;
  }

  /** Where a file of this name is written, through the bundle's links to folders. */
  place(path: string): string {
    this.history.reveal(path);
    const place = below(physical(this.tree, folderOf(path)), posix.basename(path));
    this.history.reveal(place);
    return place;
  }

  exists(path: string): boolean {
    return this.written.has(path) || follow(this.tree, this.place(path))?.exists === true;
  }

  /** The paths directly in a folder. */
  list(folder: string): string[] {
    const { root, lone } = this.layout;
    if (lone !== undefined && this.history.trees.before.get(this.place(folder))?.type === 'folder')
      for (const name of readdirSync(join(root, folder))) this.history.reveal(below(folder, name));
    return [...this.tree.keys()].filter((path) => folderOf(path) === folder);
  }

  /** Whether the project has put a file of its own there, which no runtime may replace. */
  isOwn(path: string): boolean {
    return this.tree.has(this.place(path)) && !this.history.copyAround(path) && !this.added.has(path);
  }

  /** A file that has this content already is left out of the plan. */
  write(path: string, content: string | Buffer): void {
    const old = this.tree.get(path) ?? this.history.trees.before.get(path);
    if (old?.type !== 'file' || !readFileSync(old.source).equals(Buffer.from(content))) {
      this.written.set(path, content);
      return;
    }
    this.written.delete(path);
    addEntry(this.tree, path, old);
  }

  remove(path: string): void {
    if (this.history.takeOut(path, false).size > 0) this.history.removeVacated();
  }

  /** The first to offer a path has it. */
  addData(path: string, entry: Entry): void {
    if (this.added.has(path)) return;
    this.added.add(path);
    const old = this.tree.get(path);
    if (old && old.type !== 'folder' && entry.type !== 'folder') this.context.earlier.remove(path);
    addEntry(this.tree, path, entry);
    if (entry.type === 'file' && !isSameEntry(old ?? this.history.trees.before.get(path), entry))
      this.copied.set(path, entry.source);
  }

  /** Each slice takes the binary from the first folder that has it: thin installations have one each. */
  offerBinary(path: string, arch: string, source: string): void {
    const offers = this.offers.get(path) ?? new Map<string, string>();
    if (!this.added.has(path) && !offers.has(arch)) this.offers.set(path, offers.set(arch, source));
  }

  /** Makes roots of the binaries on offer. */
  adoptBinaries(): void {
    for (const [path, sources] of this.offers) {
      this.added.add(path);
      this.adopter.plugin(path, [...new Set(sources.values())].map(entriesOf));
    }
    this.offers.clear();
  }
}
