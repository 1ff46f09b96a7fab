import { existsSync } from 'node:fs';
import { posix } from 'node:path';
import { unlessDamaged } from '../../formats/bytes.js';
import { systemFolders } from '../../loader/elf/folders.js';
import { type ElfImage, type ElfSystem, readElfImages } from '../../loader/elf/image.js';
import { systemLibrary } from '../../loader/elf/system.js';
import { insideSysroot } from '../../loader/sysroot.js';
import { unlessAbsent } from '../../support/errors.js';
import { namesIn } from '../../support/files/if-readable.js';

/** Libraries by the names that they are linked by. */
export type Libraries = Map<string, ElfImage>;

/** The libraries that a system has for one architecture. Its paths are its own, and `sysroot` is `''` for this one. */
export class InstalledLibraries {
  readonly folders: string[];
  private readonly system: ElfSystem;
  private readonly known = new Map<string, { folder: string; image: ElfImage } | undefined>();

  /** `program` is one that runs there. */
  constructor(
    readonly program: ElfImage,
    readonly sysroot: string,
  ) {
    this.system = program.system ?? 'glibc';
    const folders = systemFolders(this.system, program, sysroot).map(({ path }) => path);
    this.folders = folders.filter((folder) => this.namesIn(folder).length > 0);
  }

  /** The file on this machine. */
  locate(path: string): string {
    return insideSysroot(this.sysroot, path);
  }

  /** The same, but what is not code may also be this machine's own, such as a build folder. */
  locateData(path: string, followsLink = true): string {
    const isOwn = !existsSync(this.locate(path)) && !/^(\/usr(\/local)?)?\/(lib|s?bin)/.test(path);
    const sysroot = isOwn ? '' : this.sysroot;
    const { dir, base } = posix.parse(path);
    return followsLink ? insideSysroot(sysroot, path) : posix.join(insideSysroot(sysroot, dir), base);
  }

  open(path: string): ElfImage | undefined {
    const images = unlessAbsent(() => unlessDamaged(() => readElfImages(this.locate(path))));
    return images?.find(({ arch }) => arch === this.program.arch);
  }

  namesIn(folder: string): string[] {
    return namesIn(this.locate(folder));
  }

  find(name: string): { folder: string; image: ElfImage } | undefined {
    if (this.known.has(name)) return this.known.get(name);
    this.known.set(name, undefined);
    for (const folder of this.folders) {
      const image = this.open(posix.join(folder, name));
      if (image) return this.known.set(name, { folder, image }).get(name);
    }
    return undefined;
  }

  isLeftToSystem(name: string): boolean {
    return systemLibrary(name, this.system) !== undefined;
  }

  /** Those whose names pass the test, without the links that only a linker uses. */
  named(test: (name: string) => boolean): string[] {
    const names = new Set(this.folders.flatMap((folder) => this.namesIn(folder)).filter(test));
    return [...names].filter((name) => this.find(name)?.image.id === name);
  }

  /** These, and all that they need. */
  closure(names: readonly string[]): Libraries {
    const libraries: Libraries = new Map();
    const pending = new Set(names);
    for (const name of pending) {
      const image = this.find(name)?.image;
      if (!image) continue;
      libraries.set(name, image);
      for (const need of image.needs) pending.add(need.name);
    }
    return libraries;
  }

  /** The folder of the C library, which its loader searches without being told to. */
  get home(): string {
    return this.find('libc.so.6')?.folder ?? this.folders[0] ?? '/lib';
  }
}

export function needsOf(images: readonly ElfImage[]): string[] {
  return images.flatMap(({ needs }) => needs.map(({ name }) => name));
}
