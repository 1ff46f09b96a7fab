import { existsSync } from 'node:fs';
import { delimiter, posix } from 'node:path';
import type { Platform, SearchOptions } from '../../bundle/for-compat.js';
import { apple, elf, hostEnvironment, ImageCache } from '../../bundle/for-compat.js';
import { isAppleSystemPath, libraryFileName } from '../../loader/apple/system.js';
import { systemLibrary } from '../../loader/elf/system.js';
import type { Candidate, Edge, Environment, Image, Loader, Process } from '../../loader/graph.js';
import { loadAll } from '../../loader/processes.js';
import { isFolder, realPath, withSlashes } from '../../support/files/paths.js';
import { withToolchainDefaults } from '../../support/host/toolchain-variables.js';
import { leaving } from '../bundling/leave.js';
import type { Hooks } from './hooks.js';
import { typedName, usualType } from './policy.js';

/** The arguments that CMake's functions have in common. */
export interface Scope {
  exepath: string;
  dirs: string[];
  rpaths?: string[];
  /** List and follow the system's libraries too. */
  withSystem?: boolean;
  hooks: Hooks;
}

/** A library in the terms of GetPrerequisites. */
export interface Prerequisite {
  edge: Edge<Image>;
  /** What ldd, otool or dumpbin would call it. */
  item: string;
  /** Where it was found, before links are followed. */
  resolved?: string;
  type: string;
  /** Whether the project's hook chose the type. */
  retyped: boolean;
}

/** The runtime's loader, with CMake's folders, its idea of the system, and the project's hooks. */
export class Resolution {
  readonly isApple: boolean;
  readonly isElf: boolean;
  readonly cache: ImageCache<Image>;
  readonly options: SearchOptions;
  private readonly sysroot: string | undefined;
  /** What gp_resolve_item_override has chosen, by the file that needs a name and that name. */
  private readonly redirects = new Map<string, { item: string; path: string }>();
  private readonly loadOnce: Loader<Image>;

  constructor(
    readonly platform: Platform<Image>,
    private readonly scope: Scope,
  ) {
    this.isApple = platform.name === apple.name;
    this.isElf = platform.name === elf.name;
    this.cache = new ImageCache(platform);
    // Windows looks along PATH, and so does CMake there.
    const path = process.platform === 'win32' ? (process.env.PATH?.split(delimiter) ?? []) : [];
    this.options = withToolchainDefaults<SearchOptions>({ search: [...foldersOf(scope), ...path].filter(isFolder) });
    this.sysroot = this.options.sysroot && realPath(this.options.sysroot);
    this.loadOnce = leaving(platform.load, (edge, process) => {
      if (this.redirect(edge, process) || scope.withSystem) return false;
      return edge.outcome === 'system' || this.describe(edge, process).type === 'system';
    });
  }

  readonly load: Loader<Image> = (root, host, world) => {
    const environment = world.hasSystem ? this.adapt(world, root) : world;
    for (;;) {
      const known = this.redirects.size;
      const process = this.loadOnce(root, host, environment);
      if (this.redirects.size === known) return process;
    }
  };

  /** `own` are the binaries that the bundle has already. */
  loadAll(roots: readonly Image[], own: readonly Image[] = []): Process<Image>[] {
    const environment = hostEnvironment(this.cache, own, this.options, this.platform.foldsCase);
    // CMake's module makes no exception for an add-on of another processor.
    return loadAll(roots, this.load, environment).map((process) =>
      process.foreign ? this.load(process.root, undefined, environment) : process,
    );
  }

  /** What the files load, each library once for every file that needs it. */
  prerequisites(roots: readonly Image[], own?: readonly Image[]): Prerequisite[] {
    return this.loadAll(roots, own).flatMap((process) =>
      process.edges
        .filter(({ outcome }) => this.scope.withSystem || outcome === 'found' || outcome === 'missing')
        .map((edge) => this.describe(edge, process)),
    );
  }

  private describe(edge: Edge<Image>, process: Process<Image>): Prerequisite {
    const { item, resolved } = this.locate(edge, process);
    const file = typedName(this.redirects.has(keyOf(edge)) && this.isElf ? edge.name : item, resolved);
    // Another target's C library, or a driver, need not be on this machine.
    const isListed = this.isElf && !edge.to && systemLibrary(posix.basename(edge.name), 'glibc') !== undefined;
    const usual = edge.outcome === 'system' || isListed ? 'system' : usualType(process.root.path, file, this.sysroot);
    const type = this.scope.hooks.ask('gp_resolved_file_type', process.root.path, file, usual) ?? usual;
    return { edge, item, resolved, type, retyped: type !== usual };
  }

  private locate(edge: Edge<Image>, { edges, host }: Process<Image>): Pick<Prerequisite, 'item' | 'resolved'> {
    const isFirst = ({ to, foundAt }: Edge<Image>): boolean => to === edge.to && foundAt !== undefined;
    const resolved =
      edge.to && (edge.foundAt ?? (edges.find(isFirst) ?? host?.edges.find(isFirst))?.foundAt ?? edge.to.path);
    const usual = this.isElf ? (resolved ?? edge.name) : edge.name;
    return { item: this.redirects.get(keyOf(edge))?.item ?? usual, resolved };
  }

  /** Asks gp_resolve_item_override. True if the name now leads elsewhere, so that the process is out of date. */
  private redirect(edge: Edge<Image>, process: Process<Image>): boolean {
    if (edge.outcome === 'system' || this.redirects.has(keyOf(edge))) return false;
    const { hooks, exepath, dirs } = this.scope;
    const { item, resolved } = this.locate(edge, process);
    const usual = resolved ?? item;
    const answer = hooks.ask('gp_resolve_item', edge.from.path, item, exepath, dirs, usual, resolved ? 1 : 0);
    const path = answer ?? (resolved === undefined && hooks.arePending ? this.guess(edge.name) : undefined);
    if (!path || path === usual) return false;
    this.redirects.set(keyOf(edge), { item, path });
    return true;
  }

  /** The likely answer shows the questions behind it, so a chain of libraries does not take a run for each link. */
  private guess(name: string): string | undefined {
    const folders = [...this.redirects.values()].map(({ path }) => path.slice(0, -libraryFileName(path).length));
    return folders.map((folder) => folder + libraryFileName(name)).find(existsSync);
  }

  private adapt(environment: Environment<Image>, root: Image): Environment<Image> {
    const { exepath, hooks, withSystem } = this.scope;
    const inFolders = (file: string): Candidate[] =>
      foldersOf(this.scope).map((folder) => ({ path: `${folder}/${file}`, rule: 'dirs' }));
    const isWantedFromSystem = (name: string): boolean =>
      isAppleSystemPath(name) &&
      (hooks.ask('gp_resolved_file_type', root.path, name, 'system') ?? 'system') !== 'system';
    return {
      ...environment,
      locatesCore: withSystem,
      isIncluded: (name) => this.isElf || isWantedFromSystem(name),
      preferred: (from, name) => {
        const redirect = this.redirects.get(keyOf({ from, name }));
        const file = this.isApple ? /^@rpath\/(.*)/s.exec(name)?.[1] : this.isElf && !usesRpath(from, root) && name;
        return [
          ...(redirect ? [{ path: redirect.path, rule: 'gp_resolve_item_override' }] : []),
          ...environment.preferred(from, name),
          ...(file ? inFolders(file) : []),
        ];
      },
      fallbacks: (from, name, file) => [
        ...(exepath && name.startsWith('@executable_path')
          ? [{ path: name.replace('@executable_path', () => exepath), rule: 'exepath' }]
          : []),
        ...environment.fallbacks(from, name, file),
      ],
    };
  }
}

export function foldersOf({ exepath, dirs, rpaths = [] }: Scope): string[] {
  return [exepath, ...dirs, ...rpaths]
    .filter((folder) => folder !== '')
    .map((folder) => withSlashes(folder).replace(/(.)\/+$/, '$1'));
}

function keyOf({ from, name }: { from: Image; name: string }): string {
  return `${from.path}\0${name}`;
}

/** CMake hands its folders to ldd as LD_LIBRARY_PATH, which only an RPATH outranks. */
function usesRpath(from: Image, root: Image): boolean {
  const hasRpath = ({ searchPathKind, searchPaths }: Image): boolean =>
    searchPathKind === 'RPATH' && searchPaths.length > 0;
  return from.searchPathKind === 'RPATH' && [from, root].some(hasRpath);
}
