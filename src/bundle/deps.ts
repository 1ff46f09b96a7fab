import type { Edge, Image, Process, Rejection } from '../loader/graph.js';
import { loadPlugin } from '../loader/processes.js';
import { type Fault, FaultsError } from '../support/fault.js';
import { realpathSync } from '../support/files/read.js';
import { withToolchainDefaults } from '../support/host/toolchain-variables.js';
import { loadPastOld } from './gather/pass-over-old.js';
import { hostEnvironment } from './gather/this-machine.js';
import { ImageCache } from './model/image-cache.js';
import { findLayout } from './model/layout.js';
import { readTrees } from './model/trees.js';
import type { SearchOptions } from './options.js';
import { detectPlatform } from './platforms/detect.js';

export interface Dependency {
  /** The file that needs it. */
  from: string;
  name: string;
  optional: boolean;
  outcome: Edge<Image>['outcome'];
  /** The file that was chosen. */
  path?: string;
  rule: string;
  /** The places that were tried first, and why each failed. */
  rejected: Rejection[];
}

/** What one slice of a program or plugin loads. */
export interface DependencyRoot {
  path: string;
  arch: string;
  /** For a plugin, the program that it was taken to be loaded into. */
  host?: string;
  dependencies: Dependency[];
}

export interface DependencyGraph {
  /** The bundle's folder. */
  root: string;
  roots: DependencyRoot[];
}

/** The libraries that load on this machine, found as fixup would find them. For a file, only that file's. */
export async function deps(path: string, given: SearchOptions = {}): Promise<DependencyGraph> {
  const options = withToolchainDefaults(given);
  const layout = findLayout(path);
  const { tree } = readTrees(layout);
  const platform = detectPlatform(layout, tree);
  const cache = new ImageCache(platform);
  const faults: Fault[] = [];
  const files = [...tree].filter(([name]) => layout.lone === undefined || name === layout.lone);
  const images = files.flatMap(([name, entry]) => (entry.type === 'file' ? cache.readMember(name, entry, faults) : []));
  if (faults.length > 0) throw new FaultsError(faults, 'the graph would be incomplete');
  const machine = hostEnvironment(cache, images, options, platform.foldsCase);
  const { processes: all, environment } = loadPastOld(platform, images, machine, {});

  const real = realpathSync(path);
  const ownProcess = (image: Image): Process<Image> =>
    all.find(({ root, foreign }) => root === image && !foreign) ?? loadPlugin(image, all, platform.load, environment);
  const processes = real === layout.source ? all : cache.read(real).map(ownProcess);
  const roots = processes.map(({ root, host, edges }) => ({
    path: root.path,
    arch: root.arch,
    host: host?.root.path,
    dependencies: edges.map(({ from, name, optional, outcome, to, rule, rejected }) => ({
      from: from.path,
      name,
      optional,
      outcome,
      path: to?.path,
      rule,
      rejected,
    })),
  }));
  return { root: layout.root, roots };
}
