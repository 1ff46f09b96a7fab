import { describeIfSound, findLayoutToRead, findPlatform, readTrees } from '../bundle/binaries.js';
import { XbinError } from '../support/errors.js';
import { isFolder } from '../support/files/paths.js';
import { readTree } from '../support/files/tree.js';

/** In a package's name. */
export const TARGET = '{target}';

/** What a bundle's programs run on, or else its libraries. */
export interface Target {
  format: string;
  /** Such as `macos`, `ios-simulator`, `linux`, `freebsd` or `windows`. */
  system: string;
  /** Such as `macos-universal` or `linux-aarch64-musl`, as a toolchain's target is called. */
  name: string;
  archs: string[];
}

export function targetOf(path: string): Target {
  const layout = findLayoutToRead(path);
  const format = findPlatform(layout, readTrees(layout).tree)?.name;
  const entries = isFolder(path) ? [...readTree(path).values()] : [];
  const sources = isFolder(path) ? entries.flatMap((entry) => (entry.type === 'file' ? entry.source : [])) : [path];
  const files = sources
    .flatMap((source) => describeIfSound(source) ?? [])
    .filter((file) => file.format === (format ?? file.format));
  const all = files.flatMap(({ slices }) => slices);
  const programs = all.filter(({ type }) => type.endsWith('executable'));
  const slices = programs.length > 0 ? programs : all;
  const [first] = files;
  if (!first) throw new XbinError(`${path}: it holds no program or library. Give a built or installed app or folder.`);
  const archs = [...new Set(slices.map(({ arch }) => arch))].sort();
  const platform = slices.find((slice) => slice.platform)?.platform?.split('+')[0];
  const system = first.format === 'ELF' && platform !== 'freebsd' ? 'linux' : (platform ?? 'macos');
  const arch = first.format === 'Mach-O' && archs.length > 1 ? 'universal' : archs.join('-');
  return { format: first.format, system, archs, name: `${system}-${arch}${platform === 'musl' ? '-musl' : ''}` };
}

/** Puts the target in place of `{target}`. The bundle is read only if the name has that. */
export function withTarget(name: string, bundle: string): string {
  return name.includes(TARGET) ? name.replaceAll(TARGET, targetOf(bundle).name) : name;
}
