import { posix } from 'node:path';
import type { Environment, Image } from '../../loader/graph.js';
import type { Fault } from '../../support/fault.js';
import { below, type FileEntry, fileAt, folderOf, isWithin, wayFrom } from '../../support/files/tree.js';
import type { Platform } from '../model/platform.js';
import type { Site } from '../model/site.js';
import type { FixupOptions } from '../options.js';
import type { CopyOptions, Deployment, User } from '../runtimes/runtime.js';
import type { Variable } from '../variables/settings.js';
import type { Additions } from './additions.js';
import type { Installation } from './installation.js';
import { resolveFrom } from './originals.js';
import type { Part } from './record.js';
import { listSource } from './sources.js';
import { shortName, type Use } from './uses.js';

/** What a round of gathering knows. */
export interface Round<I extends Image> {
  environment: Environment<I>;
  /** The libraries that an image needs and that cannot be found. */
  missingFor(image: I): string[];
}

/** Carries out what a runtime asks for, and keeps the outcome. */
export class RuntimeDeployment<I extends Image> implements Deployment {
  readonly part: Part = { binaries: [], files: [], variables: [] };
  readonly warnings: string[] = [];
  readonly faults: Fault[] = [];
  readonly notes: string[] = [];
  /** Tells the binaries that open the site's libraries by name. */
  readonly openers: ((image: Image) => boolean)[] = [];
  readonly format: Platform<I>['name'];
  readonly options: FixupOptions;
  readonly site: Site;
  readonly libraries: { name: string; image: I }[];
  readonly users: User[];
  readonly programs: string[];
  readonly environment: Environment<Image>;
  readonly isForStandIn: boolean;

  constructor(
    private readonly use: Use<I>,
    readonly near: Installation,
    private readonly additions: Additions<I>,
    private readonly round: Round<I>,
    readonly isWanted: (name: string) => boolean,
    readonly isSettled: boolean,
  ) {
    this.format = additions.context.platform.name;
    this.options = additions.context.options;
    this.isForStandIn = additions.layout.selection !== undefined;
    this.site = use.site;
    this.libraries = [...use.libraries].map(([image, { name }]) => ({ name, image }));
    this.users = [...use.users.values()];
    this.programs = [...use.programs];
    this.environment = round.environment;
  }

  inPrefix(way: string): string {
    return below(this.site.prefix, way);
  }

  list(folder: string): string[] {
    return this.additions.list(folder);
  }

  has(path: string): boolean {
    return this.additions.exists(path);
  }

  fileAt(path: string): string | undefined {
    return fileAt(this.additions.tree, path)?.source;
  }

  ownFile(path: string): string | undefined {
    return this.additions.isOwn(path) ? this.fileAt(path) : undefined;
  }

  copy(source: string, target: string, options: CopyOptions = {}): string[] {
    const entries = listSource(source, { sysroot: this.environment.sysroot, takes: options.takes, keepsLinks: false });
    return [...entries].flatMap(([name, entry]) => {
      const path = entry.type === 'file' ? this.additions.place(below(target, name)) : undefined;
      return path !== undefined && entry.type === 'file' && this.copyFile(entry, path, options) ? path : [];
    });
  }

  write(path: string, content: string | Buffer, { replacesOwn } = { replacesOwn: false }): void {
    const place = this.additions.place(path);
    if (this.additions.isOwn(place) && !replacesOwn) return;
    this.additions.write(place, content);
    this.part.files.push(place);
  }

  open(names: readonly string[], openers: readonly Image[] = this.libraries.map(({ image }) => image)): boolean {
    const from = (openers[0] ?? this.libraries[0]?.image) as I;
    const { platform } = this.additions.context;
    for (const name of names) {
      const edge = resolveFrom(
        platform,
        from,
        this.format === 'Mach-O' ? `@rpath/${name}` : name,
        this.round.environment,
      );
      if (edge?.outcome === 'system' || edge?.outcome === 'excluded') return true;
      const target = below(this.site.libraries, name);
      const sources = [...this.near.findAll(`./${name}`, `lib/${name}`), ...(edge?.to ? [edge.to.path] : [])];
      if (!this.has(target) && !sources.some((source) => this.copy(source, target, { staysInPlace: true }).length > 0))
        continue;
      this.openers.push((image) => openers.some((opener) => opener.fingerprint() === image.fingerprint()));
      return true;
    }
    return false;
  }

  searchLibrariesFrom(opener: RegExp): void {
    this.openers.push(({ path }) => opener.test(shortName(path)));
  }

  set(verb: Variable['verb'], name: string, value: string): void {
    this.part.variables.push({ verb, name, value });
  }

  valueOf(path: string): string {
    const value = below('{bundle}', wayFrom(this.site.root, path));
    return this.format === 'PE' ? value.replaceAll('/', '\\') : value;
  }

  point(name: string, path: string, verb: Variable['verb'] = 'set'): void {
    if (!this.site.isPrefixOfDlls) this.set(verb, name, this.valueOf(path));
  }

  lacks(part: string, consequence: string): void {
    const { name } = this.use.runtime;
    this.warn(
      `${name}: found no ${part} near ${this.near}, so ${consequence}. Install what is missing, or do without: --no-runtime ${name}.`,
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
    const { additions, part } = this;
    const images = additions.context.cache.readMember(path, entry, this.faults);
    if (images.length === 0) {
      if (additions.isOwn(path)) return true;
      additions.addData(path, entry);
      part.files.push(path);
      return true;
    }
    const image = images.find(({ arch }) => arch === this.libraries[0]?.image.arch);
    if (!image) return false;
    const missing = new Set(isRequired ? [] : this.round.missingFor(image));
    if (missing.size > 0) {
      this.warn(
        `${this.use.runtime.name}: ${path} was left out, because ${[...missing].join(', ')} was not found. Add its folder with --search if it is needed.`,
      );
      return false;
    }
    const home = staysInPlace || additions.isOwn(path) ? path : this.homeOfCode(path);
    additions.offerBinary(home, image.arch, entry.source);
    part.binaries.push(home);
    if (home === path) return true;
    additions.addData(path, { type: 'link', target: wayFrom(folderOf(path), home) });
    part.files.push(path);
    return true;
  }

  /** Apple wants no code among an app's resources, and takes a folder in PlugIns with a dot in its name for a bundle. */
  private homeOfCode(path: string): string {
    const { contents, prefix } = this.site;
    if (contents === undefined || contents === prefix || !isWithin(path, prefix)) return path;
    const folder = folderOf(wayFrom(prefix, path))
      .replace(/^lib\//, '')
      .replaceAll('.', '_');
    return this.additions.place(below(below(below(contents, 'PlugIns'), folder), posix.basename(path)));
  }
}
