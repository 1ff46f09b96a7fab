import { existsSync } from 'node:fs';
import { join, posix } from 'node:path';
import type { Findings, Layout, Platform, WriteJob } from '../../bundle/for-compat.js';
import { apple, isolatedPath } from '../../bundle/for-compat.js';
import { readMachO } from '../../formats/macho/read.js';
import { writeMachO } from '../../formats/macho/write.js';
import { imageNames, type MachOImage } from '../../loader/apple/image.js';
import type { Candidate, Edge, Environment } from '../../loader/graph.js';
import { futureRealPath } from '../../support/files/paths.js';
import { addEntry, below, isWithin, treePath } from '../../support/files/tree.js';
import { leaving } from '../bundling/leave.js';
import { withWholeBundles } from '../bundling/run.js';
import { renamedSlice } from '../renamed-slice.js';
import { relink } from './relink.js';
import { holdsInput, type Settings } from './settings.js';

const OVERWRITE = 'Remove it, or add -of.';

/** Mach-O with dylibbundler's conventions: one folder, one prefix, and the libraries under their real names. */
export function dylibbundlerPlatform(settings: Settings, { root }: Layout): Platform<MachOImage> {
  const { destination, prefix, copies, has } = settings;
  const folder = treePath(root, destination) ?? '';
  /** Without -b: the file name of each library that the user is to copy. */
  const uncopied = new Map<string, string>();

  const isInDestination = (path: string | undefined): boolean =>
    path !== undefined && treePath(destination, futureRealPath(posix.dirname(path))) !== undefined;
  const load = leaving(apple.load, (edge) => {
    const { name, to, foundAt, outcome } = edge;
    const isPrefixed = name.startsWith(prefix);
    const held = [to?.path, foundAt].find(isInDestination);
    const isInPlace = name.startsWith('@executable_path') && !isPrefixed && held === undefined;
    const isLeft = outcome === 'system' || isInPlace || isIgnored(settings, edge);
    // An earlier run's copies are written again. Anything else in there would be lost.
    if (held !== undefined && copies && has('-od') && (isLeft || !isPrefixed)) throw holdsInput(destination, held);
    if (isLeft || copies) return isLeft;
    if (to) uncopied.set(name, posix.basename(to.path));
    return to !== undefined || isPrefixed;
  });

  /** What -p says is believed, since only the user knows which program loads a plugin, and from where. */
  const withPrefix = (environment: Environment<MachOImage>): Environment<MachOImage> => {
    const byPrefix = (name: string, base: string): Candidate[] =>
      name.startsWith(prefix) ? [{ path: `${base}/${name.slice(prefix.length)}`, rule: '-p' }] : [];
    if (!environment.hasSystem) {
      const isExcluded = (name: string): boolean => !copies && name.startsWith(prefix);
      return { ...environment, isExcluded, preferred: (_from, name) => byPrefix(name, isolatedPath(`./${folder}`)) };
    }
    const fallbacks = (from: MachOImage, name: string, file: string): Candidate[] => [
      ...settings.search.map((each) => ({ path: `${each}/${file}`, rule: '-s' })),
      ...byPrefix(name, destination),
      ...environment.fallbacks(from, name, file),
    ];
    return { ...environment, fallbacks };
  };

  return {
    ...apple,
    load: (image, host, environment) => load(image, host, withPrefix(environment)),
    libraryFolder: () => folder,
    canLink: (_folder, target) => isWithin(target, folder),
    packageLibrary(library, edge, options, findings) {
      const pack = apple.packageLibrary(library, edge, options, findings);
      const name = pack.binary === '' ? posix.basename(library.path) : pack.name;
      if (!has('-of') && !has('-od') && !has('-n') && existsSync(join(destination, name))) {
        const cause = `it exists already, and is not ${library.path}`;
        findings.faults.push({ kind: 'conflict', subject: below(folder, name), archs: [], cause, remedy: OVERWRITE });
      }
      return { ...pack, name, overwrites: true };
    },
    relink: (placement, _options, findings) => relink(placement, { ...settings, folder, uncopied }, findings),
    check: (view, options, findings) => {
      // Names and rpaths outside the bundle are what -p and -i ask for.
      const own: Findings = { faults: [], warnings: findings.warnings };
      apple.check(view, options, own);
      findings.faults.push(...own.faults.filter(({ kind }) => kind !== 'outside' && kind !== 'search-path'));
    },
    checkWritten: has('-ns') ? undefined : apple.checkWritten,
    write(job) {
      if (copies && folder !== '' && !job.tree.has(folder)) addEntry(job.tree, folder, { type: 'folder', mode: 0o755 });
      if (has('-ns')) writeUnsealed(job);
      else apple.write(withWholeBundles(apple, job));
    },
  };
}

function isIgnored({ ignored, has }: Settings, { name, to }: Edge<MachOImage>): boolean {
  const isInIgnoredFolder = (path: string): boolean =>
    [path, path.replace(/\.framework\/.*/s, '')].some((each) => ignored.includes(posix.dirname(each)));
  return [name, to?.path ?? name].some(
    (path) => isInIgnoredFolder(path) || (!has('-f') && path.includes('.framework/')),
  );
}

/** As install_name_tool would leave the files. */
function writeUnsealed({ tree, transaction, binaries, warn }: WriteJob<MachOImage>): void {
  for (const [path, slices] of binaries) {
    const entry = tree.get(path);
    if (entry?.type !== 'file') continue;
    const edits = slices.map(({ source, after }) => ({ slice: source.slice, names: imageNames(after) }));
    const pending = edits.map((edit) => renamedSlice(path, edit, warn));
    const old = readMachO(entry.source);
    const container = old?.slices.length === pending.length ? old.container : 'thin';
    transaction.stage(tree, path, entry.mode, (staged) => writeMachO(staged, pending, container));
  }
}
