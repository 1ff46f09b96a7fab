import { posix } from 'node:path';
import type { Part } from '../../../formats/manifest.js';
import { copiesIn, isLibraries } from '../../../formats/manifest.js';
import type { Edge, Image } from '../../../loader/graph.js';
import { realPath } from '../../../support/files/paths.js';
import type { Tree } from '../../../support/files/tree.js';
import { addEntry, treePath } from '../../../support/files/tree.js';
import { addTo, groupBy } from '../../../support/lists.js';
import type { ImageCache } from '../../model/image-cache.js';
import { nameMatcher } from '../../model/names.js';
import type { FixupOptions } from '../../options.js';
import type { Member, Members } from '../gathered-binaries.js';
import type { EarlierCopy, History } from './history.js';
import type { Withdrawal } from './outdated.js';
import { chooseWithdrawal, sourcesInReach } from './outdated.js';

/**
 * Keeps what earlier runs have copied from passing for the project's own. It is taken out of the tree, where a look-up
 * does not find it either, and is put back if its source is unchanged or out of reach.
 */
export class EarlierFiles<I extends Image> {
  private readonly withdrawal: Withdrawal;
  /** The entries of each copy that is out of the tree. */
  private readonly absent = new Map<EarlierCopy, Tree>();
  private readonly restored = new Set<EarlierCopy>();
  private readonly byName: Map<string, EarlierCopy[]>;
  private readonly bySource = new Map<string | undefined, EarlierCopy[]>();

  constructor(
    readonly history: History,
    private readonly members: Members<I>,
    cache: ImageCache<I>,
    options: FixupOptions,
    declined: readonly string[],
  ) {
    const imagesAt = (path: string): I[] => {
      const entry = members.tree.get(path);
      return entry?.type === 'file' ? cache.readMember(path, entry, []) : [];
    };
    for (const copy of history.isCopying ? [] : [...history.copies.values()].filter(({ isBinary }) => isBinary)) {
      const builds = history.lastRun?.binaries[copy.path]?.builds ?? [];
      const images = builds.length > 0 ? imagesAt(copy.path) : [];
      if (images.length > 0 && images.every((image) => !builds.includes(image.fingerprint()))) history.forget(copy);
    }
    const binaries = [...history.copies.values()].filter(({ isBinary }) => isBinary);
    this.byName = groupBy(binaries, ({ path }) => members.fold(posix.basename(path)));
    const isExcluded = nameMatcher(options.exclude, members.foldsCase);
    const copiesNamed = (name: string): EarlierCopy[] => this.named(name);
    this.withdrawal = chooseWithdrawal(history, { options, declined, imagesAt, copiesNamed, isExcluded });
    for (const copy of this.withdrawal.withdrawn) {
      this.absent.set(copy, history.takeOut(copy.path, copy.isBinary));
      if (copy.isBinary && !history.isCopying) addTo(this.bySource, realPath(copy.sources[0] ?? ''), copy);
    }
    history.removeVacated();
  }

  /** Whether a look-up has to pass over this real path. */
  hides(file: string): boolean {
    const copy = this.absent.size > 0 ? this.history.copyAt(file) : undefined;
    return copy !== undefined && this.absent.has(copy);
  }

  /** The files that stand for the earlier copies which a name led to: what has replaced them, or else their sources. */
  successorsOf(name: string): { replacements: string[]; sources: string[] } {
    const copies = this.named(name);
    const replaced = copies.filter((copy) => this.absent.has(copy));
    const replacements = replaced.flatMap(({ path }) => this.members.within(path).map(({ image }) => image.path));
    const followed = copies.filter((copy) => !this.history.isCopying || this.withdrawal.owed.has(copy));
    return { replacements, sources: followed.flatMap((copy) => sourcesInReach(this.history, copy)) };
  }

  /** Whether the file at `path` is an earlier run's, and gives way to a new one. */
  yields(path: string): boolean {
    const { history } = this;
    const copy = history.copyAround(path);
    if (!copy) return history.isLeftover(path);
    return !this.restored.has(copy) && (history.isLeftover(path) || copy.parts.some((part) => history.covers(part)));
  }

  /** Whether `member` is an earlier copy of `library`, which may have been rebuilt or patched since. */
  isSupersededBy({ path, image }: Member<I>, library: I): boolean {
    const { history } = this;
    if (image === library || !history.isLeftover(path) || treePath(history.layout.root, image.path) !== path)
      return false;
    const sources = history.copyAround(path)?.sources ?? [];
    if (sources.length > 0) return sources.some((source) => realPath(source) === realPath(library.path));
    return (
      image.fingerprint() === library.fingerprint() &&
      posix.basename(path) === posix.basename(library.id ?? library.path)
    );
  }

  isAnothers(path: string): boolean {
    return (
      this.history.copyAround(path)?.parts.some((part) => part.owners.length > 0 && !this.history.covers(part)) ?? false
    );
  }

  /** Makes room at `path`. A look-up no longer finds what was there. */
  remove(path: string): void {
    const copy = this.history.copyAround(path);
    if (copy && !this.absent.has(copy)) this.absent.set(copy, new Map());
    this.members.remove(path);
  }

  /** In place, a copy whose source has not changed stays as it is: stripped and signed as it was. */
  keepCopiesOf(source: string): void {
    for (const copy of this.bySource.get(source) ?? []) if (this.history.isCurrent(copy)) this.restore(copy, true);
  }

  /** Puts back the copies that these edges need, since nothing else was found for them. */
  keepUnreached(edges: readonly Edge<I>[]): void {
    for (const { name, outcome } of this.absent.size > 0 ? edges : []) {
      if (outcome !== 'missing' && outcome !== 'system') continue;
      for (const copy of this.named(name)) {
        // One more round finds what has taken its place.
        if (this.members.tree.has(copy.path) && this.absent.get(copy)?.size) {
          this.absent.set(copy, new Map());
          this.members.version++;
        } else if (outcome === 'missing' || copy.parts.some(isLibraries)) this.restore(copy);
      }
    }
  }

  keep(path: string): void {
    const copy = this.history.copies.get(path);
    if (copy) this.restore(copy);
  }

  keepPart(part: Part): void {
    this.withdrawal.parts.delete(part);
    for (const [path] of copiesIn(part)) this.keep(path);
  }

  /** Call it last: puts back what was outdated, and what nothing has replaced after all. */
  keepOwed(): void {
    for (const copy of this.withdrawal.owed) this.restoreEntries(copy);
  }

  isReleased(path: string): boolean {
    const copy = this.history.copies.get(path);
    return copy !== undefined && this.withdrawal.released.has(copy);
  }

  isRenewed(part: Part): boolean {
    return this.withdrawal.parts.has(part);
  }

  private named(name: string): EarlierCopy[] {
    if (this.byName.size === 0) return [];
    const parts = name.split('/').filter((part, index, all) => index === all.length - 1 || part.endsWith('.framework'));
    return parts.flatMap((part) => this.byName.get(this.members.fold(part)) ?? []);
  }

  private restore(copy: EarlierCopy, withNeeds = false): void {
    this.withdrawal.released.delete(copy);
    const entries = this.restoreEntries(copy);
    for (const image of copy.isBinary ? [...entries.keys()].flatMap((path) => this.members.addRootsAt(path)) : [])
      for (const needed of withNeeds ? image.needs.flatMap(({ name }) => this.named(name)) : [])
        if (this.absent.has(needed) && this.history.isCurrent(needed)) this.restore(needed, true);
  }

  private restoreEntries(copy: EarlierCopy): Tree {
    const { tree } = this.members;
    const entries = this.absent.get(copy);
    if (!entries?.size || tree.has(copy.path)) return new Map();
    this.absent.delete(copy);
    this.restored.add(copy);
    for (const [path, entry] of entries) addEntry(tree, path, entry);
    return entries;
  }
}
