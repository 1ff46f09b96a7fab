import { posix } from 'node:path';
import { type Candidate, type Edge, type Environment, loadedAs, type Need, type Process } from '../graph.js';
import { Search } from '../search.js';
import { privateAssemblies } from './assemblies.js';
import type { PeImage } from './image.js';
import { mingwRuntime } from './mingw.js';
import { installedApart, isMinGwRuntime, isVisualCppRuntime, isWindowsCore, windowsComponent } from './system.js';

export const NEEDS_REDISTRIBUTABLE = 'the Visual C++ runtime, which users must install';

const IN_ASSEMBLY = 'in a private assembly';
/** A folder beside the file whose own manifest asks for it. */
export const IN_OWN_ASSEMBLY = 'in a private assembly of the embedded manifest';
const HOST_PROGRAM = 'the program that loads this plugin';

/** Where MinGW sysroots keep their DLLs. */
const SYSROOT_FOLDERS = ['bin', 'lib', 'mingw/bin', 'usr/bin'];

/** Loads a file as Windows does: each name once, in any letter case, from the program's folder. */
export function windowsLoader(
  root: PeImage,
  host: Process<PeImage> | undefined,
  environment: Environment<PeImage>,
): Process<PeImage> {
  const process: Process<PeImage> = {
    root,
    host,
    edges: [],
    loaded: new Map([[posix.basename(root.path).toLowerCase(), root]]),
  };
  const queue = [root];
  for (const image of queue) {
    for (const need of image.needs) {
      const edge = resolve(process, image, need, environment);
      process.edges.push(edge);
      if (!edge.to || loadedAs(process, need.name.toLowerCase())) continue;
      process.loaded.set(need.name.toLowerCase(), edge.to);
      queue.push(edge.to);
    }
  }
  return process;
}

function resolve(
  process: Process<PeImage>,
  from: PeImage,
  need: Need,
  environment: Environment<PeImage>,
): Edge<PeImage> {
  const { root, host } = process;
  const { name } = need;
  const search = new Search(from, need, environment, ([image]) =>
    image?.arch === root.arch ? image : `is for ${image?.arch}`,
  );
  const component = windowsComponent(name);
  if (component !== undefined && isWindowsCore(name)) return search.ends('system', component);
  if (environment.isExcluded(name)) return search.ends('excluded', 'left to the system by --exclude');
  const loaded = loadedAs(process, name.toLowerCase());
  if (loaded) return { ...search.found(loaded, 'already loaded under this name'), isPinned: isPinned(process, loaded) };

  const file = posix.basename(name.replaceAll('\\', '/'));
  const anyCase = (candidates: Candidate[]): Candidate[] =>
    candidates.map(({ path, rule }) => ({ path: environment.spelling(path), rule }));
  const inFolder = (folder: string, rule: string): Candidate => ({ path: `${folder}/${file}`, rule });
  const program = host?.root ?? root;
  const inAssembly = search.among(
    anyCase([from, program].flatMap((owner) => assemblyPlaces(owner, file, environment))),
  );
  if (inAssembly) return { ...inAssembly, isPinned: true };
  const edge =
    search.amongPreferred() ??
    search.among(anyCase([inFolder(posix.dirname(program.path), `beside ${posix.basename(program.path)}`)]));
  // A program may bring its own opengl32.dll or dbghelp.dll, which then wins.
  if (edge) return edge;
  if (component !== undefined && !environment.isIncluded(name)) return search.ends('system', component);
  const installed = installedApart(name);
  // The Vulkan and OpenCL loaders may be shipped, so a copy that is within reach is taken.
  if (installed && !installed.mayBeShipped && !environment.isIncluded(name))
    return search.ends('system', installed.reason);
  if (/\.exe$/i.test(name)) return search.ends('system', HOST_PROGRAM);

  const { hasSystem, sysroot } = environment;
  const helped = [
    ...(hasSystem ? [inFolder(posix.dirname(from.path), `beside ${posix.basename(from.path)}`)] : []),
    ...environment.fallbacks(from, name, file),
    ...(sysroot === undefined ? [] : SYSROOT_FOLDERS.map((folder) => inFolder(`${sysroot}/${folder}`, '--sysroot'))),
  ];
  const assisted =
    search.among(anyCase(helped), true) ??
    search.among(hasSystem && isMinGwRuntime(file) ? mingwRuntime(root.arch, file) : [], true);
  const leftToSystem = component ?? installed?.reason ?? (isVisualCppRuntime(name) ? NEEDS_REDISTRIBUTABLE : undefined);
  return (
    assisted ?? (leftToSystem === undefined ? search.ends('missing', 'not found') : search.ends('system', leftToSystem))
  );
}

/** Whether this process, or its host, took the DLL from an assembly. */
function isPinned({ edges, host }: Process<PeImage>, image: PeImage): boolean {
  return edges.some((edge) => edge.isPinned && edge.to === image) || (host !== undefined && isPinned(host, image));
}

function assemblyPlaces(owner: PeImage, file: string, environment: Environment<PeImage>): Candidate[] {
  const home = posix.dirname(owner.path);
  return privateAssemblies(owner, environment).flatMap(({ folder, files, isEmbedded }) => {
    if (folder === undefined || !files.includes(file.toLowerCase())) return [];
    return {
      path: `${folder}/${file}`,
      rule: isEmbedded && posix.dirname(folder) === home ? IN_OWN_ASSEMBLY : IN_ASSEMBLY,
    };
  });
}

/** Whether any Windows has this DLL. A plugin's program is no part of the system either. */
export function isOnEverySystem({ name, rule }: Edge<PeImage>): boolean {
  return rule === HOST_PROGRAM || windowsComponent(name) !== undefined;
}
