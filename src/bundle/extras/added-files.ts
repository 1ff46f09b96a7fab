import { join, posix } from 'node:path';
import type { Image } from '../../loader/graph.js';
import { lstatSync, readdirSync, readFileSync } from '../../support/files/read.js';
import { sameContent } from '../../support/files/same-content.js';
import {
  addEntry,
  below,
  type Entry,
  fileAt,
  folderOf,
  follow,
  physical,
  readEntry,
  type Tree,
} from '../../support/files/tree.js';
import type { Adopter, AdoptionContext } from '../gather/adopt.js';
import type { Layout } from '../model/layout.js';
import { entriesOf } from '../model/package.js';
import { type Part, type Parts, RECORD, readRecord } from './record.js';

/** Puts deployed files into the tree, and knows which files there are the project's own. */
export class AddedFiles<I extends Image> {
  /** Files that xbin makes. They enter the tree when they are staged. */
  readonly written = new Map<string, string | Buffer>();
  /** The files that are copied as they are, with their sources. */
  readonly copied = new Map<string, string>();
  /** What earlier runs have recorded, by prefix. */
  readonly records = new Map<string, Parts>();
  private readonly recorded = new Set<string>();
  private readonly added = new Set<string>();
  private readonly revealed = new Set<string>();
  private readonly offers = new Map<string, Map<string, string>>();

  constructor(
    readonly layout: Layout,
    private readonly before: Tree,
    readonly context: AdoptionContext<I>,
    private readonly adopter: Adopter<I>,
  ) {}

  get tree(): Tree {
    return this.context.members.tree;
  }

  /** Where a file of this name is written, through the bundle's links to folders. */
  place(path: string): string {
    this.reveal(path);
    const place = below(physical(this.tree, folderOf(path)), posix.basename(path));
    this.reveal(place);
    return place;
  }

  exists(path: string): boolean {
    return this.written.has(path) || follow(this.tree, this.place(path))?.exists === true;
  }

  /** The paths directly in a folder. */
  list(folder: string): string[] {
    const { root, lone } = this.layout;
    if (lone !== undefined && this.before.get(this.place(folder))?.type === 'folder')
      for (const name of readdirSync(join(root, folder))) this.reveal(below(folder, name));
    return [...this.tree.keys()].filter((path) => folderOf(path) === folder);
  }

  /** Whether the project has put a file of its own there, which no runtime may replace. */
  isOwn(path: string): boolean {
    return this.tree.has(this.place(path)) && !this.recorded.has(path) && !this.added.has(path);
  }

  recordOf(prefix: string): Parts {
    const known = this.records.get(prefix);
    if (known) return known;
    const file = this.layout.selection ? undefined : fileAt(this.tree, this.place(below(prefix, RECORD)));
    const parts = file ? readRecord(prefix, file.source, this.context.findings.faults) : new Map<string, Part>();
    this.records.set(prefix, parts);
    for (const { binaries, files } of parts.values()) {
      for (const path of [...binaries, ...files]) this.recorded.add(path);
      // Beside a lone binary, only the record tells that they are the bundle's.
      for (const path of this.layout.lone === undefined ? [] : binaries) this.makeRoot(path);
    }
    return parts;
  }

  /** A file that has this content already is left out of the plan. */
  write(path: string, content: string | Buffer): void {
    const old = this.tree.get(path);
    if (old?.type === 'file' && readFileSync(old.source).equals(Buffer.from(content))) this.written.delete(path);
    else this.written.set(path, content);
  }

  /** The first to offer a path has it. */
  addData(path: string, entry: Entry): void {
    if (this.added.has(path)) return;
    this.added.add(path);
    const old = this.tree.get(path);
    if (
      old?.type === 'file' &&
      entry.type === 'file' &&
      old.mode === entry.mode &&
      sameContent(old.source, entry.source)
    )
      return;
    if (old && old.type !== 'folder' && entry.type !== 'folder') this.context.members.remove(path);
    addEntry(this.tree, path, entry);
    if (entry.type === 'file') this.copied.set(path, entry.source);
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

  private makeRoot(path: string): void {
    const { members, cache, findings } = this.context;
    const entry = this.tree.get(this.place(path));
    for (const image of entry?.type === 'file' ? cache.readMember(path, entry, findings.faults) : []) {
      if (members.imagesAt(path).includes(image)) members.makeRoot(path, image);
      else members.add(path, image, true);
    }
  }

  /** Only a part of a lone binary's folder has been listed, so the rest is looked at when a file is to go there. */
  private reveal(path: string): void {
    const { root, lone, selection } = this.layout;
    if ((lone === undefined && !selection) || path === '' || this.revealed.has(path)) return;
    this.revealed.add(path);
    const folder = folderOf(path);
    this.reveal(folder);
    if (this.tree.has(path) || this.before.has(path) || (folder !== '' && this.before.get(folder)?.type !== 'folder'))
      return;
    if (!lstatSync(join(root, path), { throwIfNoEntry: false })) return;
    const entry = readEntry(join(root, path));
    for (const tree of [this.before, this.tree]) tree.set(path, entry);
    if (entry.type === 'link') this.reveal(physical(this.tree, path));
  }
}
