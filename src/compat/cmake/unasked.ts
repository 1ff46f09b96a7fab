// The binaries of a bundle that fixup_bundle was not given, and that nothing it was given loads.
import { realpathSync } from 'node:fs';
import type { Edge, Image } from '../../loader/graph.js';
import { treePath } from '../../support/files/tree.js';
import { type Binary, readIfBinary } from './bundle.js';
import type { Hooks } from './hooks.js';
import { Resolution } from './resolution.js';
import type { Survey } from './survey.js';

export interface Unasked {
  binary: Binary;
  /** The names that it and its libraries need, but for the system's. */
  needs: Set<string>;
  isComplete: boolean;
}

export function unaskedBinaries({ present, roots, resolution, prerequisites }: Survey): Unasked[] {
  const imagesOf = ({ real }: Binary): Image[] => resolution.cache.read(real);
  const handled = new Set([...roots.flatMap(imagesOf), ...prerequisites.map(({ edge }) => edge.to)]);
  const others = present.filter(
    (binary) => binary.platform === resolution.platform && !imagesOf(binary).some((image) => handled.has(image)),
  );
  if (others.length === 0) return [];
  const all = resolution.prerequisites([...roots, ...others].flatMap(imagesOf), present.flatMap(imagesOf));
  return others.map((binary) => {
    const reached = new Set(imagesOf(binary));
    const edges: Edge<Image>[] = [];
    for (const image of reached) {
      for (const { edge } of all.filter((each) => each.edge.from === image)) {
        edges.push(edge);
        if (edge.to) reached.add(edge.to);
      }
    }
    const isComplete = edges.every(({ to, optional }) => to !== undefined || optional);
    return { binary, needs: new Set(edges.map(({ name }) => name)), isComplete };
  });
}

/** Those that point outside the finished bundle, with the names that do. `folders` are real, and count as inside. */
export function pointingOutside(
  { present, resolution: { platform, isApple }, exepath }: Survey,
  unasked: readonly Unasked[],
  folders: readonly string[],
  noHooks: Hooks,
): { path: string; names: string[] }[] {
  if (unasked.length === 0) return [];
  const resolution = new Resolution(platform, { exepath: isApple ? '' : exepath, dirs: [], hooks: noHooks });
  const binaries = present.filter((binary) => binary.platform === platform && readIfBinary(binary.path));
  const edges = resolution
    .prerequisites(binaries.flatMap(({ real }) => resolution.cache.read(real)))
    .map(({ edge }) => edge);
  const isOutside = ({ to, name, optional, assisted }: Edge<Image>): boolean => {
    if (!to) return !optional;
    if (name.startsWith('/') || (isApple && assisted)) return true;
    return folders.every((folder) => treePath(folder, realpathSync.native(to.path)) === undefined);
  };
  return unasked.flatMap(({ binary: { path, real }, needs }) => {
    const images = readIfBinary(path) ? resolution.cache.read(real) : [];
    const outside = edges.filter((edge) => images.includes(edge.from) && needs.has(edge.name) && isOutside(edge));
    return outside.length > 0 ? { path, names: [...new Set(outside.map(({ name }) => name))] } : [];
  });
}
