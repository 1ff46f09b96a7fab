import { hash } from 'node:crypto';
import { posix } from 'node:path';
import { SEARCHED } from '../../formats/manifest.js';
import { type Edge, hasSameCode, type Image } from '../../loader/graph.js';
import { namedPath } from '../../support/files/paths.js';
import { below, folderOf, follow, isWithin, type Tree } from '../../support/files/tree.js';
import type { ImageCache } from '../model/image-cache.js';
import type { Package } from '../model/package.js';
import type { Findings, Placing } from '../model/platform.js';
import type { FixupOptions } from '../options.js';
import type { EarlierFiles } from './earlier/earlier-files.js';
import { isNewer, type Member, type Members } from './gathered-binaries.js';

export interface AdoptionContext<I extends Image> {
  platform: Placing<I>;
  members: Members<I>;
  earlier: EarlierFiles<I>;
  cache: ImageCache<I>;
  options: FixupOptions;
  findings: Findings;
  /** The architectures of the bundle's own programs. */
  archs: ReadonlySet<string>;
}

/** Brings files from outside into the result, and settles what happens when a name is taken. */
export class Adopter<I extends Image> {
  /** Slices that came with a file, and are kept only if all that they need can be found. */
  readonly spareSlices: Member<I>[] = [];
  /** The libraries that were copied in, by their places. */
  readonly libraries = new Map<string, { sources: string[]; isSearched: boolean }>();
  private readonly adopted = new Set<string>();
  private readonly homeOfSource = new Map<string, string>();

  constructor(private readonly context: AdoptionContext<I>) {}

  /** The member that `edge` has to lead to. `isUsed` tells whether a program or plugin loads one that is in the way. */
  library(library: I, edge: Edge<I>, folder: string, isUsed: (image: I) => boolean): Member<I> | undefined {
    const { platform, members, earlier, options, findings, archs } = this.context;
    earlier.keepCopiesOf(library.path);
    const answersTo = (path: string): boolean =>
      platform.renamesLibraries || members.taken(below(folderOf(path), posix.basename(edge.name))) === path;
    // What was copied in for another binary may share no more than its build's ID with this library.
    const isOther = ({ path, image }: Member<I>): boolean =>
      (this.adopted.has(path) || earlier.isAnothers(path)) && !hasSameCode(image, library);
    const serves = (copy: Member<I>): boolean =>
      platform.canLink(folder, copy.path) &&
      answersTo(copy.path) &&
      !earlier.isSupersededBy(copy, library) &&
      !isOther(copy);
    const copy = members.copiesOf(library).find(serves);
    if (copy) return copy;

    const pack = platform.packageLibrary(library, edge, options, findings);
    const sourceKey = `${folder}\0${library.path}`;
    const sameSource = platform.renamesLibraries ? this.homeOfSource.get(sourceKey) : undefined;
    const home = this.freeHome(sameSource ?? below(pack.folder ?? folder, pack.name), pack, library, isUsed);
    if (home === undefined) return undefined;
    this.homeOfSource.set(sourceKey, home);
    this.adopted.add(home);
    const sources = [...(this.libraries.get(home)?.sources ?? []), namedPath(edge.foundAt ?? library.path)];
    this.libraries.set(home, { sources: [...new Set(sources)], isSearched: edge.rule === SEARCHED });
    members.addEntries(home, pack.entries);
    const path = this.binaryIn(home, pack);
    members.add(path, library, false);

    // A framework stays whole where it can, since its vendor's seal covers every slice.
    const siblings = platform.joinsArchitectures ? this.context.cache.open(library.path) : [];
    for (const image of typeof siblings === 'string' ? [] : siblings) {
      if (image !== library && (archs.has(image.arch) || pack.binary !== '')) this.spareSlices.push({ path, image });
    }
    this.takeBinaries(home, new Map([...pack.entries].filter(([name]) => name !== pack.binary)));
    return { path, image: library };
  }

  /** Puts a plugin at `path`, in place of an earlier copy. Several sources are its slices. */
  plugin(path: string, sources: readonly Tree[]): void {
    const { members, earlier, cache } = this.context;
    const files = sources
      .map((entries) => entries.get(''))
      .flatMap((entry) => (entry?.type === 'file' ? entry.source : []));
    for (const file of files) earlier.keepCopiesOf(file);
    const images = files.flatMap((file) => this.wanted(cache.read(file)));
    const isThere = (image: I): boolean =>
      members
        .copiesOf(image)
        .some(
          (copy) => copy.path === path && (copy.image === image || this.adopted.has(path) || !earlier.yields(path)),
        );
    if (images.length > 0 && images.every(isThere)) {
      for (const image of members.imagesAt(path)) members.makeRoot(path, image);
      return;
    }
    earlier.remove(members.taken(path) ?? path);
    this.adopted.add(path);
    for (const entries of sources) {
      members.addEntries(path, entries);
      this.takeBinaries(path, entries, true);
    }
  }

  private wanted(images: readonly I[]): readonly I[] {
    const shared = images.filter(({ arch }) => this.context.archs.has(arch));
    return shared.length > 0 ? shared : images;
  }

  private takeBinaries(home: string, entries: Tree, isPlugin = false): void {
    const { members, cache, findings, platform } = this.context;
    for (const [name, entry] of entries) {
      if (entry.type !== 'file') continue;
      const path = below(home, name);
      const images = cache.readMember(path, entry, findings.faults);
      const wanted = this.wanted(images);
      for (const image of images) {
        const rival = members.imagesAt(path).find(({ arch }) => arch === image.arch || !platform.joinsArchitectures);
        if (rival && isPlugin && rival.fingerprint() !== image.fingerprint()) this.conflict(path, image, rival.path);
        if (rival) continue;
        if (wanted.includes(image)) members.add(path, image, true);
        else if (name !== '') this.spareSlices.push({ path, image });
      }
    }
  }

  private binaryIn(home: string, pack: Package): string {
    const path = below(home, pack.binary);
    return follow(this.context.members.tree, path)?.path ?? path;
  }

  private freeHome(wanted: string, pack: Package, library: I, isUsed: (image: I) => boolean): string | undefined {
    const { members, earlier, platform, findings } = this.context;
    const taken = members.taken(wanted);
    if (taken === undefined) return wanted;
    const binary = this.binaryIn(taken, pack);
    const occupants = members.imagesAt(binary);
    const [occupant] = occupants;
    if (occupant && taken === wanted) {
      if (
        platform.joinsArchitectures &&
        occupants.every(({ arch, kind }) => arch !== library.arch && kind === library.kind)
      )
        return wanted;
      // A file that no manifest lists and that lies in place may be the project's, and then only its date tells.
      const isSpare = (): boolean =>
        !earlier.isAnothers(taken) &&
        !occupants.some(isUsed) &&
        (pack.overwrites || earlier.yields(taken) || isNewer(library, occupant));
      const isSuperseded = occupants.some((image) => earlier.isSupersededBy({ path: binary, image }, library));
      if (!this.adopted.has(taken) && isWithin(binary, taken) && (isSuperseded || isSpare())) {
        earlier.remove(taken);
        return wanted;
      }
    }
    if (!platform.renamesLibraries) {
      this.conflict(wanted, library, occupant?.path ?? taken);
      return undefined;
    }
    const home = distinctName(wanted, pack, library);
    findings.warnings.push(`${library.path} is bundled as ${home}, because a different ${taken} is there too.`);
    return this.freeHome(home, pack, library, isUsed);
  }

  private conflict(path: string, image: I, other: string): void {
    const cause = `two different files have to go here: ${other} and ${image.path}`;
    this.context.findings.faults.push({
      kind: 'conflict',
      subject: path,
      archs: [image.arch],
      cause,
      remedy: 'Use one of the two everywhere, or rename one.',
    });
  }
}

/** The tag comes from the content, so the name is the same on every machine. A framework's name cannot change. */
function distinctName(path: string, pack: Package, library: Image): string {
  const tag = hash('sha256', library.fingerprint()).slice(0, 8);
  return pack.binary === '' ? path.replace(/([^/.]*)([^/]*)$/, `$1-${tag}$2`) : path.replace(/[^/]+$/, `${tag}/$&`);
}
