import { basename, join, resolve } from 'node:path';
import { BUNDLE_OPTIONS, type BundleOptions } from '../../install/options.js';
import { XbinError } from '../../support/errors.js';
import { isFolder } from '../../support/files/paths.js';
import { existsSync, readFileSync } from '../../support/files/read.js';
import { locatePaths, type Option } from '../../support/option-table.js';
import { refuseNewerFormat } from '../../support/records/versioned.js';
import { Fields } from './fields.js';

/** What one slice wrote about one `xbin_bundle()` call. */
export class Call extends Fields {
  readonly installed: string;

  constructor(
    file: string,
    private readonly prefix: string,
  ) {
    super(file);
    this.installed = resolve(prefix, this.one('destination') ?? '', basename(this.one('built') ?? ''));
  }

  paths(key: string): string[] {
    return this.list(key).map((path) => resolve(this.one('source') ?? '', path));
  }

  /** The target's binary, in the build folder. */
  get built(): string {
    return this.one('program') ?? '';
  }

  get isBuilt(): boolean {
    return existsSync(this.built);
  }

  /** The same, installed. */
  get program(): string {
    return join(this.installed, this.built.slice(this.one('built')?.length));
  }

  /** The keywords' values. Each is recorded under its option's name. */
  get options(): BundleOptions {
    const values = Object.entries<Option>(BUNDLE_OPTIONS).map(([name, { value, list }]) => {
      if (list) return [name, this.one(name) === undefined ? undefined : this.list(name)];
      return [name, value ? this.one(name) : this.one(name) === 'TRUE' || undefined];
    });
    return locatePaths(BUNDLE_OPTIONS, Object.fromEntries(values), (path) => resolve(this.one('source') ?? '', path));
  }

  /** In a bundle's folder only LIB_DIR counts. Elsewhere it is from the prefix, and CMAKE_INSTALL_LIBDIR is its default. */
  libDirOf(folder: string | undefined): string | undefined {
    if (folder === undefined) return resolve(this.prefix, this.one('libDir') ?? 'lib');
    const given = this.one('appLibDir');
    return given && resolve(folder, given);
  }
}

/** A project's calls, from the build folders of all its slices. */
export function readCalls(builds: readonly string[], config: string, prefix: string): Call[] {
  return builds.flatMap((build) => descriptions(build, config)).map((file) => new Call(file, prefix));
}

function descriptions(build: string, config: string): string[] {
  const top = join(build, 'xbin/bundles');
  const file = join(top, 'index.json');
  const index: { version?: number; count: number; multiConfig: number } = JSON.parse(readFileSync(file, 'utf8'));
  refuseNewerFormat(file, index.version, 'configure the build again');
  const folder = index.multiConfig ? join(top, config.toLowerCase()) : top;
  if (index.count > 0 && !isFolder(folder)) {
    throw new XbinError(`${build}: it has no configuration "${config}". Give --config one that was built.`);
  }
  return Array.from({ length: index.count }, (_, number) => join(folder, `${number}.txt`));
}
