import { posix } from 'node:path';
import { insideSysroot } from '../../loader/sysroot.js';
import { isFolder, realPath, withSlashes } from '../../support/files/paths.js';
import { readdirSync } from '../../support/files/read.js';
import { nameMatcher } from './names.js';

/** The real path of something on this machine. A link in the sysroot is followed as the target would. */
export function resolveIn(sysroot: string | undefined, path: string): string | undefined {
  const isForeign = sysroot !== undefined && path.startsWith(`${sysroot}/`);
  const real = realPath(isForeign ? insideSysroot(sysroot, path.slice(sysroot.length)) : path);
  return real && withSlashes(real);
}

/** What was installed together with a library or a program. */
export class Installation {
  private readonly homes: string[];
  private readonly prefixes: string[];

  constructor(
    binaries: readonly string[],
    private readonly sysroot: string | undefined,
    /** Tells the files that are no part of any installation. */
    private readonly isCopy: (file: string) => boolean,
  ) {
    this.homes = [
      ...new Set(binaries.map((path) => posix.dirname(posix.normalize(path).replace(/\.framework\/.*$/, '')))),
    ];
    const own = this.homes.map((home) =>
      home.replace(/(\/debug)?\/(bin|Frameworks|lib(32|64)?(\/[^/]+-(linux|freebsd)[^/]*)?)$/, ''),
    );
    // Homebrew gives each package a prefix, and links them all into one. /lib's data is in /usr.
    const shared = own.map((prefix) =>
      prefix === (sysroot ?? '') ? `${prefix}/usr` : prefix.replace(/\/Cellar\/[^/]+\/[^/]+$/, ''),
    );
    this.prefixes = [...new Set([...shared, ...own])];
  }

  /**
   * The real paths of what these relative paths lead to. Each starts from the prefix, or with `./` from the binary's folder;
   * `lib/` is any folder of libraries, and `*` any part of a name.
   */
  findAll(...subpaths: string[]): string[] {
    const paths = subpaths.flatMap((subpath) =>
      this.starts(subpath).flatMap(([start, rest]) => this.expand(start, rest.split('/'))),
    );
    return [...new Set(paths.flatMap((path) => resolveIn(this.sysroot, path) ?? []))].filter(
      (path) => !this.isCopy(path),
    );
  }

  find(...subpaths: string[]): string | undefined {
    return this.findAll(...subpaths)[0];
  }

  /** The real path of something in a folder that was found. */
  within(folder: string, subpath: string): string | undefined {
    return resolveIn(this.sysroot, `${folder}/${subpath}`);
  }

  toString(): string {
    return this.homes[0] ?? '';
  }

  private starts(subpath: string): [string, string][] {
    const from = (folders: readonly string[], rest: string): [string, string][] =>
      folders.map((folder) => [folder, rest]);
    if (subpath.startsWith('./')) return from(this.homes, subpath.slice(2));
    if (subpath.startsWith('etc/'))
      return from(
        this.prefixes.flatMap((prefix) => [prefix, prefix.replace(/\/usr$/, '')]),
        subpath,
      );
    if (!subpath.startsWith('lib/')) return from(this.prefixes, subpath);
    // Where there is a lib64 or a folder for each processor, plain lib may be another processor's.
    const homes = this.homes.filter((home) => !/\/(bin|lib)$/.test(home));
    const merged = homes.map((home) => home.replace(/(?<!\/usr)\/lib[^/]*(\/[^/]+)?$/, '/usr$&'));
    return [...from([...homes, ...merged], subpath.slice(4)), ...from(this.prefixes, subpath)];
  }

  private expand(folder: string, [part, ...rest]: string[]): string[] {
    if (part === undefined) return [folder];
    if (!part.includes('*')) return this.expand(`${folder}/${part}`, rest);
    const real = resolveIn(this.sysroot, folder);
    const names = real !== undefined && isFolder(real) ? readdirSync(real).filter(nameMatcher([part], false)) : [];
    return names.sort().flatMap((name) => this.expand(`${real}/${name}`, rest));
  }
}
