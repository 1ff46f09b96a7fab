import { posix } from 'node:path';
import { type Candidate, type Edge, type Environment, loadedAs, type Need, type Process } from '../graph.js';
import { Search } from '../search.js';
import type { MachOImage } from './image.js';
import {
  isAppleCoreLibrary,
  isAppleSystemPath,
  libraryFileName,
  mayBeOwnLibrary,
  systemHasSwiftLibrary,
} from './system.js';

/** An image, the one that loaded it, and so on up to the program. */
interface Chain {
  image: MachOImage;
  loader?: Chain;
}

interface Launch {
  process: Process<MachOImage>;
  program?: MachOImage;
  environment: Environment<MachOImage>;
}

/** The slices that a process takes when a file has none of its own architecture, best first. */
const ALSO_LOADS: Record<string, string[]> = {
  x86_64h: ['x86_64'],
  arm64: ['arm64v8'],
  arm64v8: ['arm64'],
  armv7s: ['armv7', 'armv6'],
  armv7: ['armv6'],
  ppc970: ['ppc7450', 'ppc7400', 'ppc'],
  ppc7450: ['ppc7400', 'ppc'],
  ppc7400: ['ppc'],
};

/** Loads one slice as dyld does: all that an image names, and then, in order, what each of those names. */
export function dyld(
  root: MachOImage,
  host: Process<MachOImage> | undefined,
  environment: Environment<MachOImage>,
): Process<MachOImage> {
  const process: Process<MachOImage> = { root, host, edges: [], loaded: new Map() };
  const launch = { process, environment, program: host?.root ?? (root.kind === 'executable' ? root : undefined) };
  const register = (image: MachOImage): void => {
    process.loaded.set(`file ${image.path}`, image);
    if (image.id !== undefined && !loadedAs(process, `id ${image.id}`)) process.loaded.set(`id ${image.id}`, image);
  };
  register(root);
  const pending: Chain[] = [{ image: root, loader: host && { image: host.root } }];
  for (let chain = pending.pop(); chain; chain = pending.pop()) {
    const fresh: Chain[] = [];
    for (const need of chain.image.needs) {
      const edge = resolve(launch, chain, need);
      process.edges.push(edge);
      if (!edge.to || loadedAs(process, `file ${edge.to.path}`)) continue;
      register(edge.to);
      fresh.push({ image: edge.to, loader: chain });
    }
    pending.push(...fresh.reverse());
  }
  return process;
}

function resolve(launch: Launch, chain: Chain, need: Need): Edge<MachOImage> {
  const { process, environment } = launch;
  const { name } = need;
  const search = new Search(chain.image, need, environment, (images) => chooseSlice(process.root, images));
  const system = isAppleSystemPath(name) || (name.startsWith('@rpath/') && isSystemSwift(launch, chain, name));
  const wanted = environment.isIncluded(name) && !isAppleCoreLibrary(name);
  if (system && name.startsWith('/') && !wanted) {
    const own = mayBeOwnLibrary(name) && !environment.isExcluded(name) ? search.amongPreferred() : undefined;
    return own ?? search.ends('system', 'part of the system');
  }
  if (environment.isExcluded(name)) return search.ends('excluded', 'left to the system by --exclude');

  const loaded = /^@(loader|executable)_path/.test(name) ? undefined : loadedAs(process, `id ${name}`);
  if (loaded) return search.found(loaded, 'already loaded under this install name');
  const edge = search.amongPreferred() ?? search.among(candidates(launch, chain, name, search, wanted));
  if (edge) return edge;
  const assisted = system && !wanted ? undefined : search.amongFallbacks(libraryFileName(name));
  return assisted ?? (system ? search.ends('system', 'part of the system') : search.ends('missing', 'not found'));
}

function isSystemSwift({ process, program }: Launch, start: Chain, name: string): boolean {
  if (!name.includes('libswift')) return false;
  const users = [program ?? process.root, start.image].map(({ slice }) => slice.macho);
  if (!systemHasSwiftLibrary(name.replace(/^@rpath\//, ''), users)) return false;
  for (let chain: Chain | undefined = start; chain; chain = chain.loader) {
    if (chain.image.searchPaths.some(isSwiftRuntimeFolder)) return true;
  }
  return false;
}

function isSwiftRuntimeFolder(rpath: string): boolean {
  return /^\/usr\/lib\/swift\/?$/.test(rpath);
}

function* candidates(
  launch: Launch,
  start: Chain,
  name: string,
  search: Search<MachOImage>,
  wanted: boolean,
): Generator<Candidate> {
  const expanded = (path: string, owner: MachOImage, rule: string): Candidate[] => {
    const paths = expand(path, owner, launch);
    if (paths.length === 0) search.reject({ path, rule }, 'no program here gives @executable_path a meaning');
    return paths.map((each) => ({ path: each, rule }));
  };
  const isRelative = !name.startsWith('/') && !name.startsWith('@');
  if (!name.startsWith('@rpath/') && !isRelative) {
    yield* expanded(name, start.image, name.startsWith('/') ? 'absolute path' : (name.split('/')[0] ?? name));
    return;
  }
  const rest = isRelative ? name : name.slice('@rpath/'.length);
  for (let chain: Chain | undefined = start; chain; chain = chain.loader) {
    for (const rpath of chain.image.searchPaths) {
      // The system's copy of the Swift runtime hides any in a later rpath.
      if (isSwiftRuntimeFolder(rpath) && rest.startsWith('libswift') && !wanted) {
        if (isSystemSwift(launch, start, name)) return;
        search.reject({ path: `${rpath}/${rest}`, rule: 'the system' }, 'too new for the deployment target');
        continue;
      }
      yield* expanded(
        `${rpath.replace(/\/$/, '')}/${rest}`,
        chain.image,
        `rpath of ${posix.basename(chain.image.path)}`,
      );
    }
  }
  // dyld tries the current folder, which for a plain name was nearly always the one that the file was linked in.
  if (isRelative) yield { path: `${posix.dirname(start.image.path)}/${name}`, rule: 'relative path' };
}

/** `..` stays in the result, because the file system resolves it physically. */
function expand(path: string, owner: MachOImage, { program, environment }: Launch): string[] {
  const [, anchor, rest = ''] = /^@(loader|executable)_path(\/.*|$)/s.exec(path) ?? [];
  if (anchor === undefined)
    return environment.sysroot && path.startsWith('/') ? [environment.sysroot + path, path] : [path];
  const image = anchor === 'loader' ? owner : program;
  return image ? [posix.dirname(image.path) + rest] : [];
}

function chooseSlice(root: MachOImage, images: MachOImage[]): MachOImage | string {
  const [image] = [root.arch, ...(ALSO_LOADS[root.arch] ?? [])].flatMap((arch) =>
    images.filter((each) => each.arch === arch),
  );
  if (!image) return `has ${images.map(({ arch }) => arch).join(', ')} only`;
  if (image.kind !== 'library') return `is ${image.kind === 'plugin' ? 'a plugin' : 'a program'}, not a library`;
  const [wanted, offered] = [platformsOf(root), platformsOf(image)];
  // Mac Catalyst programs also load macOS libraries.
  const suits = (platform: string): boolean =>
    wanted.includes(platform) || (platform === 'macos' && wanted.includes('maccatalyst'));
  return wanted.length === 0 || offered.length === 0 || offered.some(suits)
    ? image
    : `is for ${offered.join(', ')}, not ${wanted[0]}`;
}

function platformsOf({ slice }: MachOImage): string[] {
  return slice.macho.builds.map(({ platform }) => platform);
}
