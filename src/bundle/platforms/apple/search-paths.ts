import type { MachOImage } from '../../../loader/apple/image.js';
import { isAppleSystemPath } from '../../../loader/apple/system.js';
import { folderOf, follow, isWithin, type Tree } from '../../../support/files/tree.js';
import type { Layout } from '../../model/layout.js';
import { movesWith } from './folders.js';

/** Judges the rpaths of the files in one bundle. */
export class RpathRules {
  /** `programs` are tree paths. */
  constructor(
    private readonly layout: Layout,
    private readonly tree: Tree,
    private readonly programs: readonly string[],
    private readonly servesExcluded: (rpath: string, image: MachOImage) => boolean,
  ) {}

  /** The folders of the tree that an rpath of the file at `path` can mean. */
  folders(rpath: string, path: string, image: MachOImage): { path: string; exists: boolean }[] {
    const [, anchor, rest = ''] = /^@(loader|executable)_path(\/.*|$)/s.exec(rpath) ?? [];
    if (anchor === undefined) return [];
    const owners = anchor === 'loader' || image.kind === 'executable' ? [path] : this.hostsOf(path);
    const ends = owners.flatMap((owner) => follow(this.tree, folderOf(owner) + rest) ?? []);
    return ends.filter((end) => isWithin(end.path, movesWith(this.layout, path)));
  }

  /** An rpath that leaves the bundle tells of the build machine, and lets what is there replace a library. */
  isAllowed(rpath: string, path: string, image: MachOImage): boolean {
    if (isAppleSystemPath(rpath) || this.folders(rpath, path, image).length > 0) return true;
    // A plugin for someone else's program.
    if (rpath.startsWith('@executable_path') && this.hostsOf(path).length === 0) return true;
    return this.servesExcluded(rpath, image);
  }

  private hostsOf(path: string): readonly string[] {
    const home = movesWith(this.layout, path);
    return home === '' ? this.programs : this.programs.filter((program) => isWithin(program, home));
  }
}
