import { dirname } from 'node:path';
import { FormatError } from '../../formats/bytes.js';
import type { Image } from '../../loader/graph.js';
import { systemErrorCode } from '../../support/errors.js';
import type { Fault } from '../../support/fault.js';
import { realPath } from '../../support/files/paths.js';
import { realpathSync, statSync } from '../../support/files/read.js';
import type { FileEntry } from '../../support/files/tree.js';
import { collectEagerly, optimiseOnlyHotCode } from '../../support/host/engine.js';
import { remembered } from '../../support/lists.js';
import type { Loading } from './platform.js';

const [SOME_BINARIES, MANY_BINARIES] = [32, 300];

const UNREADABLE: Record<string, string> = {
  EACCES: 'permission denied',
  ENOTDIR: 'no such folder',
  ELOOP: 'its links form a loop',
  ENAMETOOLONG: 'no such file',
};

/** Reads each file's headers once, so an image is one object however it is reached. */
export class ImageCache<I extends Image> {
  private readonly files = new Map<string, I[]>();
  private readonly lookups = new Map<string, I[] | string>();
  private readonly folders = new Map<string, boolean>();
  private binaries = 0;

  constructor(private readonly platform: Loading<I>) {}

  /** `path` is a real path. */
  read(path: string): I[] {
    let images = this.files.get(path);
    if (!images) {
      images = this.platform.read(path);
      this.files.set(path, images);
      if (images.length > 0) this.countBinary();
    }
    return images;
  }

  /** A damaged file of the bundle is a fault among others, not the end of the run. */
  readMember(path: string, { source }: FileEntry, faults: Fault[]): I[] {
    try {
      return this.read(source);
    } catch (error) {
      if (!(error instanceof FormatError)) throw error;
      faults.push(error.faultOf(path));
      return [];
    }
  }

  /** The images that a loader would find at `path` on this machine, or why there are none. */
  open(path: string): I[] | string {
    return remembered(this.lookups, path, () => this.lookUp(path));
  }

  private countBinary(): void {
    this.binaries++;
    if (this.binaries === SOME_BINARIES) optimiseOnlyHotCode();
    if (this.binaries === MANY_BINARIES) collectEagerly();
  }

  private hasFolder(folder: string): boolean {
    return remembered(this.folders, folder, () => realPath(folder) !== undefined);
  }

  private lookUp(path: string): I[] | string {
    try {
      if (!this.hasFolder(dirname(path))) return 'no such folder';
      const stat = statSync(path, { throwIfNoEntry: false });
      if (!stat?.isFile()) return stat ? 'not a file' : 'no such file';
      const real = realpathSync(path);
      const images = this.read(real);
      return images.length > 0 ? images : `not a library in ${this.platform.name} format`;
    } catch (error) {
      if (error instanceof FormatError) return `damaged: ${error.detail}`;
      const why = UNREADABLE[systemErrorCode(error) ?? ''];
      if (why === undefined) throw error;
      return why;
    }
  }
}
