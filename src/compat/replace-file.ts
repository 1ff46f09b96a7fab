import { chmodSync, renameSync, rmSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { MachOFile } from '../formats/macho/model.js';
import { type PendingSlice, writeMachO } from '../formats/macho/write.js';
import { explainSystemError, XbinError } from '../support/errors.js';

/** Writes beside `path` and renames, so that it may be an input, and is never half written. */
export function replaceMachO(
  path: string,
  slices: readonly PendingSlice[],
  container: MachOFile['container'],
  mode: number,
): void {
  if (statSync(path, { throwIfNoEntry: false })?.isFile() === false)
    throw new XbinError(`${path}: this is a folder or a device. Give the path of the file to write.`);
  const partial = join(dirname(path), `.xbin-${process.pid}.partial`);
  try {
    writeMachO(partial, slices, container);
    chmodSync(partial, mode);
    renameSync(partial, path);
  } catch (error) {
    throw explainSystemError(error, path);
  } finally {
    rmSync(partial, { force: true });
  }
}
