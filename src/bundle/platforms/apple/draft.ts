import { posix } from 'node:path';
import { type Names, sameNames } from '../../../formats/macho/edit.js';
import { imageNames, type MachOImage } from '../../../loader/apple/image.js';
import { below, follow, isWithin, relativePath, type Tree } from '../../../support/files/tree.js';
import { isolatedPath } from '../../model/bare-machine.js';
import type { Placed, Relinked } from '../../model/platform.js';
import type { Draft } from '../../relink/broken-links.js';
import { fromLoader } from './folders.js';
import type { RpathRules } from './search-paths.js';

/**
 * Ways to name bundled libraries, in the order they are tried when a header is short of room:
 * `@rpath` with an rpath of the file's own, `@loader_path`, and `@rpath` with the program's rpath.
 */
const STYLES = ['own rpath', 'direct', 'inherited rpath'] as const;

/** How far a name is from what the linker wrote. */
type Level = 'as linked' | 'conventional' | 'direct';

/** The names of one slice while they are being settled. Each starts as it is, and changes only when it has to. */
export class MachODraft implements Draft<MachOImage> {
  private readonly levels = new Map<string, Level>();
  private styleIndex = 0;
  private servesLibraries = false;

  constructor(
    readonly placed: Placed<MachOImage>,
    private readonly id: string | undefined,
    private readonly tree: Tree,
    private readonly rules: RpathRules,
  ) {
    for (const name of placed.targets.keys())
      this.levels.set(name, name.startsWith('@') ? 'as linked' : 'conventional');
  }

  private get style(): (typeof STYLES)[number] | undefined {
    return STYLES[this.styleIndex];
  }

  /** Moves on to names that may be shorter. False once there are none. */
  economize(): boolean {
    if (this.styleIndex === STYLES.length - 1) return false;
    this.styleIndex++;
    return true;
  }

  /** Whether the program's rpath should find `name`, so that this file needs no edit for it, or no room. */
  prefersInheritance(name: string): boolean {
    if (this.style === 'inherited rpath') return this.levels.get(name) === 'conventional';
    return name === this.rpathName(name) && sameNames(this.names(), imageNames(this.placed.image));
  }

  /** Gives a program an rpath for the sake of its libraries. False if that is no change. */
  serveLibraries(): boolean {
    const changes = !this.servesLibraries && this.style === 'own rpath';
    this.servesLibraries = true;
    return changes;
  }

  /** Takes the next, more forceful way to make `name` reach its target. False if there is none. */
  escalate(name: string): boolean {
    const level = this.levels.get(name);
    this.levels.set(name, level === 'as linked' ? 'conventional' : 'direct');
    return level !== 'direct';
  }

  names(): Names {
    const { path, image, libraryFolder } = this.placed;
    const dependencies = distinct(image.needs.map(({ name }) => this.newName(name)));
    const isLive = (rpath: string): boolean =>
      !rpath.startsWith('@') || this.rules.folders(rpath, path, image).some(({ exists }) => exists);
    const rpaths = [...new Set(image.searchPaths)].filter(
      (rpath) => this.rules.isAllowed(rpath, path, image) && (this.style === 'own rpath' || isLive(rpath)),
    );
    const usesRpath = [...this.levels].some(
      ([name, level]) => level === 'conventional' && this.rpathName(name) !== undefined,
    );
    // Only a program can be sure what @executable_path means.
    const leadsToLibraries = (rpath: string): boolean =>
      (image.kind === 'executable' || rpath.startsWith('@loader_path')) &&
      this.rules.folders(rpath, path, image).some((end) => end.path === libraryFolder);
    if (this.style === 'own rpath' && (usesRpath || this.servesLibraries) && !rpaths.some(leadsToLibraries))
      rpaths.push(fromLoader(path, libraryFolder));
    // Nothing in the bundle looks a library up by its id, so the bare name will do at a pinch.
    const id =
      this.style === 'inherited rpath' && this.id !== undefined && this.id !== image.id
        ? posix.basename(this.id)
        : this.id;
    return { id, dependencies, rpaths };
  }

  relinked(): Relinked<MachOImage> {
    const { path, image } = this.placed;
    const { id, dependencies, rpaths } = this.names();
    const needs = image.needs.map((need, index) => ({ ...need, name: dependencies[index] ?? need.name }));
    return { path, before: image, after: { ...image, path: isolatedPath(path), id, needs, searchPaths: rpaths } };
  }

  private newName(name: string): string {
    const level = this.levels.get(name);
    const [target] = this.placed.targets.get(name) ?? [];
    if (target === undefined || level === 'as linked') return name;
    const conventional = level === 'conventional' && this.style !== 'direct' ? this.rpathName(name) : undefined;
    return conventional ?? fromLoader(this.placed.path, target);
  }

  private rpathName(name: string): string | undefined {
    const { libraryFolder, targets } = this.placed;
    const [target] = targets.get(name) ?? [];
    if (target === undefined || !isWithin(target, libraryFolder)) return undefined;
    // A versioned link such as libz.1.dylib stays in use, so that the file behind it can be updated.
    const link = posix.basename(name);
    return `@rpath/${follow(this.tree, below(libraryFolder, link))?.path === target ? link : relativePath(libraryFolder, target)}`;
  }
}

/** dyld aborts on a name that is linked twice, and removing one would renumber the symbols' libraries. */
export function distinct(names: readonly string[]): string[] {
  const seen = new Set<string>();
  for (let name of names) {
    while (seen.has(name)) name = name.replace(/[^/]*$/, './$&');
    seen.add(name);
  }
  return [...seen];
}
