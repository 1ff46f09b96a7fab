import { open } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { XbinError } from '../../support/errors.js';
import { readTree } from '../../support/files/tree.js';
import { hfsName } from '../hfs-name.js';
import { fixedTime } from '../items.js';
import { requireTool } from '../tools.js';
import { repairCatalog } from './catalog.js';
import { findHfsPartition, partitionedDisk } from './partitions.js';
import { writeUdif } from './udif.js';
import type { ImageWriter, Volume } from './volume.js';

/** macOS shows the files of this user and group as those of whoever looks. */
const UNKNOWN_OWNER = '99';

/** xorriso writes HFS+ only as a part of an ISO image. That part is cut out, and gets a disk of its own. */
export function xorrisoWriter(program: string): ImageWriter {
  return async (volume, out, work, progress) => {
    const iso = join(work, 'hybrid.iso');
    await requireTool(program, argumentsFor(volume, iso), 'write the volume');
    const file = await open(iso, 'r+');
    try {
      const range = await findHfsPartition(file);
      checkNames(volume, await repairCatalog(file, range.offset, volume.hasIcon));
      const report = (done: number, total: number): void => progress('Compressing', done, total);
      await writeUdif(out, partitionedDisk(file, range), volume.license ?? {}, report);
    } finally {
      await file.close();
    }
  };
}

function argumentsFor({ folder, name }: Volume, iso: string): string[] {
  const fixed = fixedTime();
  return [
    '-no_rc',
    ...['-report_about', 'WARNING', '-abort_on', 'SORRY', '-return_with', 'SORRY', '32'],
    // Otherwise the locale decides how names are read.
    ...['-local_charset', 'UTF-8', '-charset', 'UTF-8'],
    ...['-outdev', `stdio:${iso}`, '-hfsplus', 'on', '-padding', '0', '-volid', name],
    ...['-boot_image', 'any', 'hfsplus_block_size=2048', '-boot_image', 'any', 'apm_block_size=512'],
    ...['-uid', UNKNOWN_OWNER, '-gid', UNKNOWN_OWNER, '-map', folder, '/'],
    ...['-volume_date', 'all_file_dates', fixed ? `=${fixed.getTime() / 1000}` : 'set_to_mtime'],
    '-commit',
  ];
}

/** xorriso renames, without a word, what it cannot store. */
function checkNames({ folder }: Volume, stored: ReadonlySet<string>): void {
  const paths = [...readTree(folder).keys()];
  const renamed = paths.find((path) => !stored.has(hfsName(basename(path)).replaceAll(':', '/')));
  if (renamed !== undefined)
    throw new XbinError(`${renamed}: xorriso cannot store this name on an HFS+ volume. Rename it, or write a .zip.`);
}
