import { posix } from 'node:path';
import { statSync } from '../support/files/read.js';
import { treePath } from '../support/files/tree.js';
import { describeSize } from '../support/text/sizes.js';
import { count } from '../support/text/words.js';
import { compareVersions } from '../support/versions.js';
import type { FixupResult } from './fixup.js';
import { currentView } from './model/bundle-view.js';
import { ImageCache } from './model/image-cache.js';
import { findLayout } from './model/layout.js';
import type { FileDescription } from './model/platform.js';
import { readTrees } from './model/trees.js';
import { detectPlatform } from './platforms/detect.js';

type SliceDescription = FileDescription['slices'][number];

const SYSTEMS: Record<string, string> = {
  macos: 'macOS',
  ios: 'iOS',
  'ios-simulator': 'iOS simulator',
  linux: 'glibc',
  freebsd: 'FreeBSD',
  windows: 'Windows',
};

/** What a fixup has made, as in `arm64 + x86_64, macOS 11.0 or later, 2 libraries copied, 1.2 MB, signed ad hoc`. */
export function summarize({ path, root, steps, changed }: FixupResult, libDir?: string): string {
  const layout = findLayout(path, { libDir });
  const { tree } = readTrees(layout);
  const platform = detectPlatform(layout, tree);
  const roots = layout.lone === undefined ? undefined : [layout.lone];
  const { images } = currentView(platform, layout, tree, roots, {}, { cache: new ImageCache(platform), faults: [] });
  const inRoot = (name: string): string => posix.join(layout.root, name);
  // The rest of a lone binary's folder is not its own.
  const own = new Set(
    roots ? [...images.keys()].map(inRoot).concat(changed.map((name) => posix.join(root, name))) : [],
  );
  const files = [...tree].flatMap(([name, entry]) =>
    entry.type === 'file' && (!roots || own.has(inRoot(name))) ? entry.source : [],
  );
  const size = files.reduce((sum, file) => sum + statSync(file).size, 0);

  const slicesOf = (name: string): SliceDescription[] => platform.describe(inRoot(name))?.slices ?? [];
  const all = [...images.keys()].flatMap(slicesOf);
  const programs = all.filter(({ type }) => type.endsWith('executable'));
  const copies = steps.filter((step) => step.sources.length > 0 && step.path !== treePath(root, path));
  const copied = new Set(copies.map((step) => posix.join(root, step.path)));
  const originals = (roots ?? [...images.keys()].filter((name) => !copied.has(inRoot(name)))).flatMap(slicesOf);
  const leading = roots || programs.length === 0 ? originals : programs;
  const archs = [...new Set(leading.map(({ arch }) => arch))].sort();
  return [
    archs.join(' + '),
    ...minimumOf(archs, all),
    `${count(copied.size, 'library', 'libraries')} copied`,
    describeSize(size),
    signatureOf(leading),
  ].join(', ');
}

/** Nothing for a program that names none, as with musl. */
function minimumOf(archs: readonly string[], slices: readonly SliceDescription[]): string[] {
  const needs = archs.flatMap((arch) => {
    const stated = slices.flatMap(({ platform = '', minOs, ...slice }) =>
      slice.arch === arch && minOs ? { arch, system: platform.split('+')[0] ?? '', minOs } : [],
    );
    return stated.sort((left, right) => compareVersions(right.minOs, left.minOs)).slice(0, 1);
  });
  const [oldest] = needs.sort((left, right) => compareVersions(left.minOs, right.minOs));
  if (!oldest) return [];
  const later = needs.filter(({ minOs }) => minOs !== oldest.minOs).map(({ arch, minOs }) => ` (${arch}: ${minOs})`);
  return [`${SYSTEMS[oldest.system] ?? oldest.system} ${oldest.minOs} or later${later.join('')}`];
}

/** The weakest among them. */
function signatureOf(slices: readonly SliceDescription[]): string {
  const signatures = slices.flatMap(({ signature }) => signature ?? []);
  if (signatures.length === 0) return 'not signed';
  const bare = new Set(slices.filter(({ signature }) => !signature).map(({ arch }) => arch));
  const team = signatures[0]?.team;
  const isAdHoc = signatures.some(({ kind }) => kind !== 'identity');
  const how = isAdHoc ? 'ad hoc' : `with an identity${team ? ` of team ${team}` : ''}`;
  return `signed ${how}${bare.size > 0 ? ` (${[...bare].join(' and ')} code runs unsigned)` : ''}`;
}
