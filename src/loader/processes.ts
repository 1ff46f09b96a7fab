import { posix } from 'node:path';
import type { Environment, Image, Loader, Process } from './graph.js';

/** How many programs are tried as the host of one plugin, so that the work stays linear in the bundle's size. */
const MAX_HOSTS = 8;

/** Loads each program, and then each root that none of them reaches, as a plugin. */
export function loadAll<I extends Image>(
  roots: readonly I[],
  load: Loader<I>,
  environment: Environment<I>,
): Process<I>[] {
  const programs = roots.filter(({ kind }) => kind === 'executable').map((root) => load(root, undefined, environment));
  const processes = [...programs];
  const reached = new Set<I | undefined>();
  const note = ({ root, edges }: Process<I>): void => {
    reached.add(root);
    for (const { to } of edges) reached.add(to);
  };
  programs.forEach(note);

  const kinds = [...new Map(programs.map(({ root }) => [`${root.arch} ${root.system}`, root])).values()];
  const loadable = new Set(
    roots.filter((root) => kinds.some((program) => canLoad(program, root))).map(({ path }) => path),
  );

  // A library that another one needs may rely on that one's search paths, so it is not tried alone first.
  const wanted = new Set(roots.flatMap(({ needs }) => needs.map(({ name }) => posix.basename(name))));
  const isWanted = ({ id, path }: I): number => Number(wanted.has(posix.basename(id ?? path)));
  for (const root of roots.toSorted((left, right) => isWanted(left) - isWanted(right))) {
    if (reached.has(root)) continue;
    const loaded = loadPlugin(root, programs, load, environment);
    const process = programs.length === 0 || loadable.has(root.path) ? loaded : asForeign(loaded);
    processes.push(process);
    note(process);
  }
  return processes;
}

function canLoad(program: Image, { arch, system }: Image): boolean {
  return program.arch === arch && (program.system ?? system) === (system ?? program.system);
}

/** Packages ship an add-on for every processor and C library. The libraries of those for others cannot be expected. */
function asForeign<I extends Image>(process: Process<I>): Process<I> {
  const misses = process.edges.filter(({ outcome, optional }) => outcome === 'missing' && !optional);
  const missing = [...new Set(misses.map(({ name }) => name))];
  return { ...process, ...(missing.length > 0 && { edges: [], loaded: new Map() }), foreign: { missing } };
}

/** No header says which program loads a plugin, so it goes into the nearest one in which it loads best. */
export function loadPlugin<I extends Image>(
  plugin: I,
  programs: readonly Process<I>[],
  load: Loader<I>,
  environment: Environment<I>,
): Process<I> {
  const nearness = ({ root }: Process<I>): number => sharedFolders(root.path, plugin.path);
  const hosts = programs.filter(({ root }) => canLoad(root, plugin) && root.kind === 'executable');
  const [nearest, ...others] = hosts.sort((left, right) => nearness(right) - nearness(left)).slice(0, MAX_HOSTS);
  let best = load(plugin, nearest, environment);
  for (const host of others) {
    if (trouble(best) === 0) break;
    const attempt = load(plugin, host, environment);
    if (trouble(attempt) < trouble(best)) best = attempt;
  }
  return best;
}

/** One missing library is worse than any number that xbin had to find. */
function trouble<I extends Image>({ edges }: Process<I>): number {
  const missing = edges.filter(({ outcome }) => outcome === 'missing').length;
  const assisted = edges.filter((edge) => edge.assisted).length;
  return missing + assisted / (assisted + 1);
}

export function sharedFolders(left: string, right: string): number {
  const parts = right.split('/');
  return left.split('/').findIndex((part, index) => part !== parts[index]);
}
