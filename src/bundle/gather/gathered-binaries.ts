import { posix } from 'node:path';
import type { Image } from '../../loader/graph.js';
import type { Fault } from '../../support/fault.js';
import { statSync } from '../../support/files/read.js';
import { addEntry, below, type Entry, isWithin, pathsWithin, type Tree } from '../../support/files/tree.js';
import { addTo } from '../../support/lists.js';
import type { ImageCache } from '../model/image-cache.js';
import type { Layout } from '../model/layout.js';

export interface Member<I extends Image> {
  path: string;
  image: I;
}

/** The binaries of the result, while it grows: which images make up which file. */
export class Members<I extends Image> {
  private readonly files = new Map<string, I[]>();
  private readonly byFingerprint = new Map<string, Member<I>[]>();
  private readonly spellings = new Map<string, string>();
  /** Loaded in their own right, and not only when something needs them. */
  readonly roots = new Map<I, string>();
  private readonly bystanders = new Set<I>();
  /** Rises whenever the roots change, which makes what was loaded from them out of date. */
  version = 0;

  constructor(
    readonly tree: Tree,
    private readonly cache: ImageCache<I>,
    readonly foldsCase: boolean,
    private readonly faults: Fault[],
  ) {}

  /** Takes in the binaries that the tree has. In a lone binary's folder only the library and plugin folders are the bundle's. */
  scan({ lone, selection }: Layout, loneFolders: readonly string[]): void {
    for (const [path, entry] of this.tree) {
      this.spellings.set(this.fold(path), path);
      if (entry.type !== 'file') continue;
      const isRoot = selection ? selection.roots.includes(path) : lone === undefined || path === lone;
      if (!isRoot && !selection && !loneFolders.some((folder) => isWithin(path, folder))) continue;
      for (const image of this.cache.readMember(path, entry, isRoot ? this.faults : [])) {
        this.add(path, image, isRoot);
        if (!isRoot) this.bystanders.add(image);
      }
    }
  }

  imagesAt(path: string): readonly I[] {
    return this.files.get(path) ?? [];
  }

  list(): Member<I>[] {
    return [...this.files].flatMap(([path, images]) => images.map((image) => ({ path, image })));
  }

  /** Those of a file, or of a folder with its content. */
  within(path: string): Member<I>[] {
    if (this.tree.get(path)?.type === 'folder') return this.list().filter((member) => isWithin(member.path, path));
    return this.imagesAt(path).map((image) => ({ path, image }));
  }

  /** Makes roots of the binaries in a file of the tree, and returns them. */
  addRootsAt(path: string): readonly I[] {
    const entry = this.tree.get(path);
    this.spellings.set(this.fold(path), path);
    if (entry?.type === 'file' && !this.files.has(path))
      for (const image of this.cache.readMember(path, entry, this.faults)) this.add(path, image, false);
    for (const image of this.imagesAt(path)) this.makeRoot(path, image);
    return this.imagesAt(path);
  }

  addRootsWithin(path: string): void {
    for (const each of pathsWithin(this.tree, path)) this.addRootsAt(each);
  }

  /** Whether it lies in a lone binary's library folder, and nothing has needed it so far. */
  isBystander(image: I): boolean {
    return this.bystanders.has(image);
  }

  makeRoot(path: string, image: I): void {
    if (!this.roots.has(image)) this.version++;
    this.roots.set(image, path);
    this.bystanders.delete(image);
  }

  /** The path as the tree spells it, if the target's file system would find something there. */
  taken(path: string): string | undefined {
    const spelling = this.spellings.get(this.fold(path));
    return spelling !== undefined && this.tree.has(spelling) ? spelling : undefined;
  }

  /** The members that are this very image or a copy of it: itself first, then those of its name. */
  copiesOf(image: I): Member<I>[] {
    const distance = ({ image: other }: Member<I>): number =>
      other === image ? 0 : posix.basename(other.path) === posix.basename(image.path) ? 1 : 2;
    const copies = (this.byFingerprint.get(image.fingerprint()) ?? []).filter((copy) =>
      this.imagesAt(copy.path).includes(copy.image),
    );
    return copies.sort((left, right) => distance(left) - distance(right));
  }

  add(path: string, image: I, isRoot: boolean): void {
    this.files.set(path, [...this.imagesAt(path), image]);
    addTo(this.byFingerprint, image.fingerprint(), { path, image });
    if (isRoot) this.makeRoot(path, image);
  }

  /** Adds the entries that are not there yet. Copies are writable, though their sources often are not. */
  addEntries(folder: string, entries: Tree): void {
    for (const [name, entry] of entries) {
      const path = below(folder, name);
      if (this.tree.has(path)) continue;
      const copy: Entry = entry.type === 'link' ? entry : { ...entry, mode: (entry.mode & 0o777) | 0o200 };
      addEntry(this.tree, path, copy);
      this.spellings.set(this.fold(path), path);
    }
  }

  /** Takes a file, or a folder with its content, out of the result. */
  remove(target: string): void {
    for (const path of pathsWithin(this.tree, target)) {
      for (const image of this.imagesAt(path)) this.roots.delete(image);
      if (this.files.delete(path)) this.version++;
      this.tree.delete(path);
    }
  }

  fold(path: string): string {
    return this.foldsCase ? path.toLowerCase() : path;
  }
}

export function isNewer(image: Image, than: Image): boolean {
  return statSync(image.path).mtimeMs > statSync(than.path).mtimeMs;
}
