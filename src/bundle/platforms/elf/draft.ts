import { posix } from 'node:path';
import type { ElfImage } from '../../../loader/elf/image.js';
import { below, folderOf, follow, type Tree } from '../../../support/files/tree.js';
import { isolatedPath } from '../../model/bare-machine.js';
import type { Placed, Relinked } from '../../model/platform.js';
import type { Draft } from '../../relink/broken-links.js';
import { folderMeant, fromOrigin } from './search-paths.js';

/** The names of one ELF file while they are being settled. The safest edit is none, so each starts as it is. */
export class ElfDraft implements Draft<ElfImage> {
  private readonly renamed = new Map<string, string>();
  private searchPaths: string[];
  private isRunpath: boolean;

  constructor(
    readonly placed: Placed<ElfImage>,
    private readonly soname: string | undefined,
    private readonly tree: Tree,
    mayStay: (searchPath: string) => boolean,
  ) {
    const { path, image, targets } = placed;
    this.searchPaths = image.searchPaths.filter((each) => folderMeant(tree, path, each) !== undefined || mayStay(each));
    this.isRunpath = image.searchPathKind === 'RUNPATH' && this.searchPaths.length > 0;
    for (const name of targets.keys()) if (name.includes('/') && !name.startsWith('$')) this.useFileName(name);
  }

  /** A file with a RUNPATH ignores the search paths of those that loaded it. */
  get inherits(): boolean {
    return !this.isRunpath;
  }

  /** The folder in which a search would find the target of `name`, and under which name. */
  wayTo(name: string): { folder: string; file: string } {
    const [target = ''] = this.placed.targets.get(name) ?? [];
    const file = posix.basename(name);
    const folder = [this.placed.libraryFolder, folderOf(target)].find(
      (each) => follow(this.tree, below(each, file))?.path === target,
    );
    return folder === undefined ? { folder: folderOf(target), file: posix.basename(target) } : { folder, file };
  }

  /** Asks for the target by a plain name that it has. False if that is no change. */
  useFileName(name: string): boolean {
    const { file } = this.wayTo(name);
    const changes = (this.renamed.get(name) ?? name) !== file;
    this.renamed.set(name, file);
    return changes;
  }

  /** Searches `folder`, and passes it on to the libraries below. False if that is no change. */
  offer(folder: string): boolean {
    const changes = this.isRunpath || this.entryFor(folder) === undefined;
    if (this.entryFor(folder) === undefined) this.searchPaths.push(fromOrigin(this.placed.path, folder));
    this.isRunpath = false;
    return changes;
  }

  /** Searches `folder` last. A program passes it on, since its libraries may open plugins for it. */
  reach(folder: string): void {
    if (this.entryFor(folder) !== undefined) return;
    if (this.placed.image.kind === 'executable') this.offer(folder);
    else this.searchPaths.push(fromOrigin(this.placed.path, folder));
  }

  /** Searches `folder` before any other. */
  prefer(folder: string): void {
    const entry = this.entryFor(folder) ?? fromOrigin(this.placed.path, folder);
    this.searchPaths = [entry, ...this.searchPaths.filter((each) => each !== entry)];
  }

  relinked(): Relinked<ElfImage> {
    const { path, image } = this.placed;
    const needs = image.needs.map((need) => ({ ...need, name: this.renamed.get(need.name) ?? need.name }));
    const searchPathKind = this.isRunpath ? 'RUNPATH' : 'RPATH';
    const after: ElfImage = {
      ...image,
      path: isolatedPath(path),
      id: this.soname,
      needs,
      searchPaths: [...this.searchPaths],
      searchPathKind,
    };
    return { path, before: image, after };
  }

  private entryFor(folder: string): string | undefined {
    return this.searchPaths.find((each) => folderMeant(this.tree, this.placed.path, each) === folder);
  }
}
