import { posix } from 'node:path';
import type { Part, Variable } from '../../formats/manifest.js';
import { newPart } from '../../formats/manifest.js';
import type { Environment, Image } from '../../loader/graph.js';
import type { Fault } from '../../support/fault.js';
import { below, type FileEntry, fileAt, folderOf, isWithin, linkTo, relativePath } from '../../support/files/tree.js';
import { addTo } from '../../support/lists.js';
import type { Installation } from '../model/installation.js';
import type { Loading } from '../model/platform.js';
import type { Site } from '../model/site.js';
import type { FixupOptions } from '../options.js';
import type { BundleContext, CopyOptions, User } from '../runtimes/runtime.js';
import type { AddedFiles } from './added-files.js';
import { resolveFrom } from './originals.js';
import { listSource } from './sources.js';
import { shortName, type Trigger } from './triggers.js';

/** What a round of gathering knows. */
export interface Round<I extends Image> {
  environment: Environment<I>;
  /** The libraries that an image needs and that cannot be found. */
  missingFor(image: I): string[];
}

export function isGiven(options: FixupOptions, name: string): boolean {
  return [options[name as keyof FixupOptions] ?? []].flat().length > 0;
}

/** Carries out what a runtime asks for, and keeps the outcome. */
export class RuntimeRun<I extends Image> implements BundleContext {
  readonly part: Part;
  readonly warnings: string[] = [];
  readonly faults: Fault[] = [];
  readonly notes: string[] = [];
  /** Tells the binaries that open the site's libraries by name. */
  readonly openers: ((image: Image) => boolean)[] = [];
  readonly format: Loading<I>['name'];
  readonly options: FixupOptions;
  readonly site: Site;
  readonly libraries: { name: string; image: I }[];
  readonly users: User[];
  readonly programs: string[];

  constructor(
    private readonly trigger: Trigger<I>,
    readonly installation: Installation,
    private readonly added: AddedFiles<I>,
    private readonly round: Round<I>,
    readonly isWanted: (name: string) => boolean,
    readonly isSettled: boolean,
  ) {
    const { name, options = [] } = trigger.runtime;
    this.part = newPart(name, {
      options: [...options, 'sysroot'].filter((option) => isGiven(added.context.options, option)),
    });
    this.format = added.context.platform.name;
    this.options = added.context.options;
    this.site = trigger.site;
    this.libraries = [...trigger.libraries].map(([image, { name }]) => ({ name, image }));
    this.users = [...trigger.users.values()];
    this.programs = [...trigger.programs];
  }

  inPrefix(subpath: string): string {
    return below(this.site.prefix, subpath);
  }

  list(folder: string): string[] {
    return this.added.list(folder);
  }

  imagesIn(file: string): readonly Image[] {
    const images = this.round.environment.open(file);
    return typeof images === 'string' ? [] : images;
  }

  fileAt(path: string): string | undefined {
    return fileAt(this.added.tree, path)?.source;
  }

  ownFile(path: string): string | undefined {
    return this.added.isOwn(path) ? this.fileAt(path) : undefined;
  }

  copy(source: string, target: string, options: CopyOptions = {}): string[] {
    const entries = listSource(source, {
      sysroot: this.round.environment.sysroot,
      takes: options.takes,
      keepsLinks: false,
    });
    return [...entries].flatMap(([name, entry]) => {
      const path = entry.type === 'file' ? this.added.place(below(target, name)) : undefined;
      return path !== undefined && entry.type === 'file' && this.copyFile(entry, path, options) ? path : [];
    });
  }

  write(path: string, content: string | Buffer, { replacesOwn } = { replacesOwn: false }): void {
    const place = this.added.place(path);
    if (this.added.isOwn(place) && !replacesOwn) return;
    this.added.write(place, content);
    this.part.files.set(place, []);
  }

  open(names: readonly string[], openers: readonly Image[] = this.libraries.map(({ image }) => image)): boolean {
    // The tools that xbin stands in for take no such library.
    if (this.added.layout.selection) return true;
    const from = (openers[0] ?? this.libraries[0]?.image) as I;
    const { platform } = this.added.context;
    for (const name of names) {
      const edge = resolveFrom(
        platform,
        from,
        this.format === 'Mach-O' ? `@rpath/${name}` : name,
        this.round.environment,
      );
      if (edge?.outcome === 'system' || edge?.outcome === 'excluded') return true;
      const target = below(this.site.libraries, name);
      const sources = [...this.installation.findAll(`./${name}`, `lib/${name}`), ...(edge?.to ? [edge.to.path] : [])];
      const isCopied = (source: string): boolean => this.copy(source, target, { staysInPlace: true }).length > 0;
      if (!this.added.exists(target) && !sources.some(isCopied)) {
        this.added.context.earlier.keep(target);
        if (!this.added.exists(target)) continue;
      }
      this.openers.push((image) => openers.some((opener) => opener.fingerprint() === image.fingerprint()));
      return true;
    }
    return false;
  }

  searchLibrariesFrom(opener: RegExp): void {
    this.openers.push(({ path }) => opener.test(shortName(path)));
  }

  set(verb: Variable['verb'], name: string, value: string | { path: string }): void {
    const inBundle = (path: string): string =>
      below('{bundle}', relativePath(this.site.root, path)).replaceAll('/', this.format === 'PE' ? '\\' : '/');
    this.part.variables.push({ verb, name, value: typeof value === 'string' ? value : inBundle(value.path) });
  }

  point(name: string, path: string, verb: Variable['verb'] = 'set'): void {
    if (!this.site.isPrefixOfDlls) this.set(verb, name, { path });
  }

  lacks(part: string, consequence: string): void {
    const { name } = this.trigger.runtime;
    this.warn(
      `${name}: found no ${part} near ${this.installation}, so ${consequence}. Install what is missing, or do without: --no-runtime ${name}.`,
    );
  }

  warn(message: string): void {
    this.warnings.push(message);
  }

  fail(fault: Fault): void {
    this.faults.push(fault);
  }

  note(fact: string): void {
    this.notes.push(fact);
  }

  private copyFile(entry: FileEntry, path: string, { isRequired, staysInPlace }: CopyOptions): boolean {
    const { added, part } = this;
    // In a folder of the bundle itself, an earlier run's copy is no source.
    if (added.context.earlier.hides(entry.source)) return false;
    const images = added.context.cache.readMember(path, entry, this.faults);
    if (images.length === 0) {
      if (added.isOwn(path)) return true;
      added.addData(path, entry);
      part.files.set(path, [entry.source]);
      return true;
    }
    const image = images.find(({ arch }) => arch === this.libraries[0]?.image.arch);
    if (!image) return false;
    const missing = new Set(isRequired ? [] : this.round.missingFor(image));
    if (missing.size > 0) {
      this.warn(
        `${this.trigger.runtime.name}: ${path} was left out, because ${[...missing].join(', ')} was not found. Add its folder with --search if it is needed.`,
      );
      return false;
    }
    const isOwn = added.isOwn(path);
    const home = staysInPlace || isOwn ? path : this.homeOfCode(path);
    added.offerBinary(home, image.arch, entry.source);
    if (!isOwn) addTo(part.binaries, home, entry.source);
    if (home === path) return true;
    added.addData(path, linkTo(home, path));
    part.files.set(path, []);
    return true;
  }

  /** Apple wants no code among an app's resources, and takes a folder in PlugIns with a dot in its name for a bundle. */
  private homeOfCode(path: string): string {
    const { contents, prefix } = this.site;
    if (contents === undefined || contents === prefix || !isWithin(path, prefix)) return path;
    const folder = folderOf(relativePath(prefix, path))
      .replace(/^lib\//, '')
      .replaceAll('.', '_');
    return this.added.place(below(below(below(contents, 'PlugIns'), folder), posix.basename(path)));
  }
}
