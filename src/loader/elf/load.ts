import { posix } from 'node:path';
import { DF_1_NODEFLIB, DT_FLAGS_1, EF_ARM_ABI_FLOAT, EM_ARM } from '../../formats/elf/constants.js';
import { dynamicValue } from '../../formats/elf/model.js';
import { variable } from '../../support/records/observations.js';
import { type Candidate, type Edge, type Environment, loadedAs, type Need, type Process } from '../graph.js';
import { Search } from '../search.js';
import { expandPath, expandPortably, systemFolders } from './folders.js';
import type { ElfImage, ElfSystem } from './image.js';
import { systemLibrary } from './system.js';

/** An image with its `$ORIGIN`, the one that loaded it, and so on up to the program. */
interface Chain {
  image: ElfImage;
  origin: string;
  loader?: Chain;
  /** Its search paths, once they are expanded. */
  folders?: Candidate[];
}

interface Launch {
  process: Process<ElfImage>;
  system: ElfSystem;
  environment: Environment<ElfImage>;
  fromVariable: Candidate[];
}

const systemFolderCache = new WeakMap<Environment<ElfImage>, Map<string, Candidate[]>>();

/** Loads a file as the glibc, musl or FreeBSD loader does: breadth first, each name once. */
export function ldSo(
  root: ElfImage,
  host: Process<ElfImage> | undefined,
  environment: Environment<ElfImage>,
): Process<ElfImage> {
  const process: Process<ElfImage> = { root, host, edges: [], loaded: new Map() };
  const system = root.system ?? host?.root.system ?? 'glibc';
  const launch = { process, environment, system, fromVariable: variableFolders(environment) };
  const start = (image: ElfImage, loader?: Chain): Chain => ({ image, origin: posix.dirname(image.path), loader });
  const register = (image: ElfImage): void => {
    process.loaded.set(`file ${image.path}`, image);
    // musl knows a library only by the name that it was asked for.
    if (image.id !== undefined && system !== 'musl' && !loadedAs(process, `name ${image.id}`))
      process.loaded.set(`name ${image.id}`, image);
  };
  register(root);
  const queue = [start(root, host && start(host.root))];
  for (const chain of queue) {
    for (const need of chain.image.needs) {
      if (need.isFilter && system === 'musl') continue;
      const edge = resolve(launch, chain, need);
      process.edges.push(edge);
      if (!edge.to) continue;
      if (!need.name.includes('/')) process.loaded.set(`name ${need.name}`, edge.to);
      if (loadedAs(process, `file ${edge.to.path}`)) continue;
      register(edge.to);
      // A library's origin is where it was found, even if that is a link.
      queue.push({ image: edge.to, origin: posix.dirname(edge.foundAt ?? edge.to.path), loader: chain });
    }
  }
  return process;
}

function resolve(launch: Launch, chain: Chain, need: Need): Edge<ElfImage> {
  const { process, system, environment } = launch;
  const { name } = need;
  const file = name.slice(name.lastIndexOf('/') + 1);
  const search = new Search(chain.image, need, environment, (images) => chooseImage(launch, images));
  const listed = systemLibrary(file, system);
  if (listed?.core && !environment.locatesCore) return search.ends('system', listed.reason);
  if (environment.isExcluded(name)) return search.ends('excluded', 'left to the system by --exclude');
  const loaded = loadedAs(process, `name ${name}`);
  if (loaded) return search.found(loaded, 'already loaded under this name');
  if (listed && !environment.isIncluded(name)) {
    const edge = search.among(candidates(launch, chain, name, false));
    return edge?.to && environment.isOwn(edge.to) ? edge : search.ends('system', listed.reason);
  }
  // What the bundle holds, and then --search, outrank the system's folders: those may hold another version.
  return (
    search.amongPreferred() ??
    search.among(candidates(launch, chain, name, false)) ??
    search.amongFallbacks(file) ??
    search.among(candidates(launch, chain, name, true)) ??
    search.ends('missing', 'not found')
  );
}

function* candidates(launch: Launch, chain: Chain, name: string, systemWide: boolean): Generator<Candidate> {
  if (name.includes('/')) {
    // A relative path counts from the current folder, which was nearly always the one that the file was linked in.
    const path = /^[/$]/.test(name) ? name : `$ORIGIN/${name}`;
    const rule = name.startsWith('/') ? 'absolute path' : 'relative path';
    if (!systemWide) yield* expand(launch, path, chain).map((each) => ({ path: each, rule }));
    return;
  }
  for (const { path, rule } of systemWide ? systemSearch(launch, chain) : ownSearch(launch, chain))
    yield { path: `${path}/${name}`, rule };
}

function* ownSearch(launch: Launch, start: Chain): Generator<Candidate> {
  const { system, fromVariable } = launch;
  if (system === 'musl') yield* fromVariable;
  for (let chain: Chain | undefined = start; chain; chain = chain.loader) {
    // glibc inherits RPATH down the chain, FreeBSD only the program's, and musl RUNPATH as well.
    const isAsked = chain === start || system === 'glibc' || (!chain.loader && chain.image.kind === 'executable');
    if (system === 'musl' || (isAsked && [start, chain].every(({ image }) => image.searchPathKind === 'RPATH')))
      yield* foldersOf(launch, chain);
  }
  if (system === 'musl') return;
  yield* fromVariable;
  if (start.image.searchPathKind === 'RUNPATH') yield* foldersOf(launch, start);
}

function foldersOf(launch: Launch, chain: Chain): Candidate[] {
  const { searchPaths, searchPathKind, path: owner } = chain.image;
  chain.folders ??= searchPaths
    .flatMap((path) => expand(launch, path, chain))
    .map((path) => ({ path, rule: `${searchPathKind} of ${posix.basename(owner)}` }));
  return chain.folders;
}

function variableFolders({ hasSystem, sysroot }: Environment<ElfImage>): Candidate[] {
  const folders = hasSystem && sysroot === undefined ? (variable('LD_LIBRARY_PATH') ?? '') : '';
  return folders.split(':').flatMap((path) => (path === '' ? [] : { path, rule: 'LD_LIBRARY_PATH' }));
}

function systemSearch({ process, system, environment }: Launch, { image }: Chain): Candidate[] {
  if (!environment.hasSystem || (dynamicValue(image.elf, DT_FLAGS_1) ?? 0) & DF_1_NODEFLIB) return [];
  const sysroot = environment.sysroot ?? '';
  const known = systemFolderCache.get(environment) ?? new Map<string, Candidate[]>();
  const key = `${system} ${process.root.arch}`;
  const folders =
    known.get(key) ??
    systemFolders(system, process.root, sysroot).map(({ path, rule }) => ({ path: sysroot + path, rule }));
  systemFolderCache.set(environment, known.set(key, folders));
  return folders;
}

function expand({ environment }: Launch, path: string, { image, origin }: Chain): string[] {
  return environment.hasSystem ? expandPath(path, image, origin, environment.sysroot) : expandPortably(path, origin);
}

function chooseImage({ process: { root }, system }: Launch, [image]: ElfImage[]): ElfImage | string {
  if (image?.arch !== root.arch) return `is for ${image?.arch}`;
  if (image.kind === 'executable') return 'is a program, not a library';
  const floatAbis = [root, image].map(({ elf }) => (elf.machine === EM_ARM ? elf.flags & EF_ARM_ABI_FLOAT : 0));
  if (!floatAbis.includes(0) && floatAbis[0] !== floatAbis[1]) return 'has another floating-point ABI';
  return image.system === undefined || image.system === system ? image : `is for ${image.system}, not ${system}`;
}
