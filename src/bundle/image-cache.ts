import { statSync } from 'node:fs';
import { dirname } from 'node:path';
import { FormatError } from '../formats/bytes.js';
import type { Image } from '../loader/graph.js';
import { systemErrorCode } from '../support/errors.js';
import type { Fault } from '../support/fault.js';
import { realPath } from '../support/files.js';
import type { FileEntry } from '../support/tree.js';
import type { Platform } from './platform.js';

/** Reads each file's headers once, so an image is one object however it is reached. */
export class ImageCache<I extends Image> {
  private readonly files = new Map<string, I[]>();
  private readonly lookups = new Map<string, I[] | string>();

  constructor(private readonly platform: Platform<I>) {}

  /** `path` is a real path. */
  read(path: string): I[] {
    let images = this.files.get(path);
    if (!images) {
      images = this.platform.read(path);
      this.files.set(path, images);
    }
    return images;
  }

  /** A damaged file of the bundle is a fault among others, not the end of the run. */
  readMember(path: string, { source }: FileEntry, faults: Fault[]): I[] {
    try {
      return this.read(source);
    } catch (error) {
      if (!(error instanceof FormatError)) throw error;
      faults.push({ kind: 'format', subject: path, archs: [], cause: error.detail, remedy: FormatError.remedy });
      return [];
    }
  }

  /** The images that a loader would find at `path` on this machine, or why there are none. */
  open(path: string): I[] | string {
    let result = this.lookups.get(path);
    if (result === undefined) {
      result = this.lookUp(path);
      this.lookups.set(path, result);
    }
    return result;
  }

  private lookUp(path: string): I[] | string {
    try {
      const real = realPath(path);
      if (real === undefined) return realPath(dirname(path)) === undefined ? 'no such folder' : 'no such file';
      if (!statSync(real).isFile()) return 'not a file';
      const images = this.read(real);
      return images.length > 0 ? images : `not a library in ${this.platform.name} format`;
    } catch (error) {
      if (error instanceof FormatError) return `damaged: ${error.detail}`;
      if (systemErrorCode(error) === 'EACCES') return 'permission denied';
      throw error;
    }
  }
}
